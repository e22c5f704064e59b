#include "storage/entry/codec.h"

#include <algorithm>

namespace esm::storage {
namespace {

void EncodeRecord(const policy::Record& record, v1::StoredEntry& stored) {
  stored.set_deadline_ms(std::max<int64_t>(absl::ToUnixMillis(record.deadline), 0));
  stored.set_length_seconds(absl::ToInt64Seconds(record.length));
  stored.set_low_priority(record.low_priority);
  stored.set_cause(static_cast<uint8_t>(record.cause));
  stored.set_rejects(record.rejects);
  stored.set_after_failure(record.after_failure);
  stored.set_booking(record.booking);
}

policy::Record DecodeRecord(const v1::StoredEntry& stored) {
  return {
      .deadline = stored.deadline_ms() == 0 ? absl::InfinitePast()
                                            : absl::FromUnixMillis(stored.deadline_ms()),
      .length = absl::Seconds(stored.length_seconds()),
      .low_priority = stored.low_priority(),
      .cause = static_cast<nas::Cause>(stored.cause()),
      .rejects = static_cast<uint8_t>(stored.rejects()),
      .after_failure = stored.after_failure(),
      .booking = stored.booking(),
      .expiry = absl::FromUnixMillis(stored.expiry_ms()),
  };
}

bool IsSound(const v1::StoredEntry& stored) {
  if (stored.stamp() > kMaxStamp) return false;
  const Subject subject = stored.subject();
  const bool is_imsi = subject > kManualCongestion && nas::Digits::FromPacked(subject);
  switch (stored.kind()) {
    case v1::StoredEntry::KIND_ENDED: return is_imsi || subject <= kManualCongestion;
    case v1::StoredEntry::KIND_RECORD: return is_imsi && stored.apn() != kEveryApn;
    case v1::StoredEntry::KIND_ORDER:
      return subject == kManualCongestion && stored.share() > 0 && stored.share() <= 1;
    default: return false;
  }
}

}  // namespace

void Encode(const Entry& entry, v1::StoredEntry& stored) {
  const absl::Time expiry = entry.ended() ? entry.keep_until : entry.expiry();
  stored.set_subject(entry.subject);
  stored.set_apn(entry.apn);
  stored.set_stamp(entry.stamp);
  stored.set_expiry_ms(absl::ToUnixMillis(expiry));
  if (entry.keep_until > expiry) {
    stored.set_keep_ms(absl::ToUnixMillis(entry.keep_until) - stored.expiry_ms());
  }
  if (const auto* record = std::get_if<policy::Record>(&entry.value)) {
    stored.set_kind(v1::StoredEntry::KIND_RECORD);
    EncodeRecord(*record, stored);
  } else if (const auto* order = std::get_if<Order>(&entry.value)) {
    stored.set_kind(v1::StoredEntry::KIND_ORDER);
    stored.set_share(order->share);
  } else {
    stored.set_kind(v1::StoredEntry::KIND_ENDED);
  }
}

std::optional<Entry> Decode(const v1::StoredEntry& stored) {
  if (!IsSound(stored)) return std::nullopt;
  const absl::Time expiry = absl::FromUnixMillis(stored.expiry_ms());
  Entry entry{.subject = stored.subject(),
              .apn = stored.apn(),
              .stamp = stored.stamp(),
              .keep_until = expiry + absl::Milliseconds(stored.keep_ms())};
  if (stored.kind() == v1::StoredEntry::KIND_RECORD) entry.value = DecodeRecord(stored);
  if (stored.kind() == v1::StoredEntry::KIND_ORDER) entry.value = Order{stored.share(), expiry};
  return entry;
}

}  // namespace esm::storage
