// What is remembered between requests.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "absl/time/time.h"
#include "nas/cause.h"
#include "nas/digits.h"

namespace esm::policy {

// Kept for one IMSI and resolved APN. A store may round times to a millisecond.
struct Record {
  // When the #26 timer that was sent runs out. The infinite past if there is none.
  absl::Time deadline = absl::InfinitePast();
  // How far ahead the deadline was when it was set: whole seconds, at most 70 hours. Whatever the
  // clock does, no more than this is ever left.
  absl::Duration length;
  // The request that earned the deadline was low priority (6.5.5).
  bool low_priority = false;

  // For escalation: the cause of the recent rejects, and how many there were in a row.
  nas::Cause cause = nas::Cause::kInsufficientResources;
  uint8_t rejects = 0;
  // One of them followed a failure that the MME reported. An accept comes before each such
  // failure, so it proves nothing, and only time ends the count.
  bool after_failure = false;

  // The pacer's note of the room that it keeps for the UE's return. Zero: none.
  uint32_t booking = 0;

  // When the record is forgotten. Finite, and not before the deadline.
  absl::Time expiry;

  bool operator==(const Record&) const = default;
};

// Where a decision looks records up.
class RecordSource {
 public:
  virtual ~RecordSource() = default;

  // Gives nothing for a record whose expiry is not after `now`.
  virtual std::optional<Record> Find(nas::Digits imsi, std::string_view apn,
                                     absl::Time now) const = 0;
};

// What a decision asks its caller to store before the answer leaves.
struct RecordChange {
  nas::Digits imsi;
  std::string apn;
  // Empty: the record ends.
  std::optional<Record> record;
};

// An operator's order to refuse a share of some requests for a time.
struct ManualCongestion {
  // Normalized, or else a key of policy/pacing/order_key.h.
  std::string apn;
  // Above 0, at most 1.
  double share = 1;
  absl::Time until;

  bool operator==(const ManualCongestion&) const = default;
};

}  // namespace esm::policy
