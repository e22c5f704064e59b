#include "storage/memory/slot.h"

#include <algorithm>

namespace esm::storage {
namespace {

int64_t Fit(int64_t value, int bits) {
  return std::clamp<int64_t>(value, 0, (int64_t{1} << bits) - 1);
}

}  // namespace

int64_t SlotTime(absl::Time time) { return Fit(absl::ToUnixMillis(time), 43); }

Slot Slot::Pack(const Entry& entry, uint32_t apn_id) {
  const int64_t keep_until = SlotTime(entry.keep_until);
  const int64_t expiry = entry.ended() ? keep_until : SlotTime(entry.expiry());
  Slot slot{};
  slot.subject = entry.subject;
  slot.apn_id = apn_id;
  slot.stamp = entry.stamp;
  slot.expiry_ms = expiry;
  slot.keep_units = Fit((keep_until - expiry + kKeepUnitMs - 1) / kKeepUnitMs, 21);
  if (const auto* record = std::get_if<policy::Record>(&entry.value)) {
    slot.kind = kRecord;
    slot.timer.deadline_ms = SlotTime(record->deadline);
    slot.timer.length_seconds = Fit(absl::ToInt64Seconds(record->length), 20);
    slot.timer.low_priority = record->low_priority;
    slot.cause = static_cast<uint8_t>(record->cause);
    slot.rejects = record->rejects;
    slot.after_failure = record->after_failure;
    slot.booking = record->booking;
  } else if (const auto* order = std::get_if<Order>(&entry.value)) {
    slot.kind = kOrder;
    slot.share = order->share;
  }
  return slot;
}

policy::Record Slot::record() const {
  return {
      .deadline =
          timer.deadline_ms == 0 ? absl::InfinitePast() : absl::FromUnixMillis(timer.deadline_ms),
      .length = absl::Seconds(static_cast<int64_t>(timer.length_seconds)),
      .low_priority = timer.low_priority != 0,
      .cause = static_cast<nas::Cause>(cause),
      .rejects = static_cast<uint8_t>(rejects),
      .after_failure = after_failure != 0,
      .booking = booking,
      .expiry = absl::FromUnixMillis(expiry_ms),
  };
}

Entry Slot::Unpack(std::string_view apn) const {
  Entry entry{.subject = subject,
              .apn = std::string(apn),
              .stamp = stamp,
              .keep_until = absl::FromUnixMillis(keep_until_ms())};
  if (kind == kRecord) entry.value = record();
  if (kind == kOrder) entry.value = Order{share, absl::FromUnixMillis(expiry_ms)};
  return entry;
}

}  // namespace esm::storage
