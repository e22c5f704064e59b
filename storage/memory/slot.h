// An entry in 40 bytes.
#pragma once

#include <cstdint>
#include <string_view>

#include "storage/entry/entry.h"

namespace esm::storage {

// Milliseconds since 1970, within what a slot can hold.
int64_t SlotTime(absl::Time time);

struct Slot {
  enum Kind : uint8_t { kEnded, kRecord, kOrder };

  struct Timer {
    // Zero: none.
    uint64_t deadline_ms : 43;
    uint64_t length_seconds : 20;
    uint64_t low_priority : 1;
  };

  static constexpr int64_t kKeepUnitMs = 4000;

  // `apn_id` is the shard's number for the entry's APN.
  static Slot Pack(const Entry& entry, uint32_t apn_id);
  Entry Unpack(std::string_view apn) const;
  // Requires kRecord.
  policy::Record record() const;

  int64_t keep_until_ms() const {
    return static_cast<int64_t>(expiry_ms) + static_cast<int64_t>(keep_units) * kKeepUnitMs;
  }

  uint64_t subject : 54;
  uint64_t kind : 2;
  // The highest cause of 9.9.4.4 is 113.
  uint64_t cause : 7;
  uint64_t after_failure : 1;
  uint64_t stamp : 56;
  uint64_t rejects : 8;
  // Of the value, or of the slot itself if the value has ended.
  uint64_t expiry_ms : 43;
  // How long past the expiry the slot is kept.
  uint64_t keep_units : 21;
  uint32_t apn_id;
  uint32_t booking;
  union {
    Timer timer;
    double share;
  };
};

static_assert(sizeof(Slot) == 40);

}  // namespace esm::storage
