#include "storage/codec.h"

#include <algorithm>

namespace esm::storage {
namespace {

void EncodeRecord(const policy::Record& record, v1::StoredRecord& stored) {
  stored.set_deadline_ms(std::max<int64_t>(absl::ToUnixMillis(record.deadline), 0));
  stored.set_length_seconds(absl::ToInt64Seconds(record.length));
  stored.set_low_priority(record.low_priority);
  stored.set_cause(static_cast<uint8_t>(record.cause));
  stored.set_rejects(record.rejects);
  stored.set_booking(record.booking);
  stored.set_expiry_ms(absl::ToUnixMillis(record.expiry));
}

policy::Record DecodeRecord(const v1::StoredRecord& stored) {
  return {
      .deadline = stored.deadline_ms() == 0 ? absl::InfinitePast()
                                            : absl::FromUnixMillis(stored.deadline_ms()),
      .length = absl::Seconds(stored.length_seconds()),
      .low_priority = stored.low_priority(),
      .cause = static_cast<nas::Cause>(stored.cause()),
      .rejects = static_cast<uint8_t>(stored.rejects()),
      .booking = stored.booking(),
      .expiry = absl::FromUnixMillis(stored.expiry_ms()),
  };
}

bool IsSound(Subject subject, std::string_view apn, const v1::StoredEntry& stored) {
  if (stored.stamp() > kMaxStamp) return false;
  if (subject == kManualCongestion) {
    const double share = stored.order().share();
    return stored.has_order() ? share > 0 && share <= 1 : !stored.has_record();
  }
  if (stored.has_order()) return false;
  if (subject == kEverySubscriber) return !stored.has_record();
  return nas::Digits::FromPacked(subject) && (apn != kEveryApn || !stored.has_record());
}

}  // namespace

void Encode(const Entry& entry, v1::StoredEntry& stored) {
  stored.set_stamp(entry.stamp);
  stored.set_keep_until_ms(absl::ToUnixMillis(entry.keep_until));
  if (const auto* record = std::get_if<policy::Record>(&entry.value)) {
    EncodeRecord(*record, *stored.mutable_record());
  } else if (const auto* order = std::get_if<Order>(&entry.value)) {
    stored.mutable_order()->set_share(order->share);
    stored.mutable_order()->set_until_ms(absl::ToUnixMillis(order->until));
  } else {
    stored.clear_value();
  }
}

std::optional<Entry> Decode(Subject subject, std::string_view apn, const v1::StoredEntry& stored) {
  if (!IsSound(subject, apn, stored)) return std::nullopt;
  Entry entry{.subject = subject,
              .apn = std::string(apn),
              .stamp = stored.stamp(),
              .keep_until = absl::FromUnixMillis(stored.keep_until_ms())};
  if (stored.has_record()) entry.value = DecodeRecord(stored.record());
  if (stored.has_order()) {
    entry.value = Order{stored.order().share(), absl::FromUnixMillis(stored.order().until_ms())};
  }
  return entry;
}

}  // namespace esm::storage
