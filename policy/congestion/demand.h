// What congestion control is asked, and what it answers.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "absl/time/time.h"
#include "nas/timer.h"
#include "policy/capacity.h"
#include "policy/check.h"
#include "policy/record.h"

namespace esm::policy {

// A request that has passed every other step, and is not exempt from congestion control.
struct Demand {
  // Resolved and normalized.
  std::string_view apn;
  // Either may be null. A request needs room in both.
  const Capacity* apn_capacity = nullptr;
  const Capacity* group_capacity = nullptr;
  // The APN's `follow_gateway_back_off`.
  bool follows_gateway = false;
  bool low_priority = false;
  // The UE will disregard the timer, and draw 10 to 30 minutes.
  bool unprotected = false;
  // Answer as for a real request, but take and book nothing.
  bool dry_run = false;
  // The subscriber's record, which does not hold this request back. Null: none.
  const Record* record = nullptr;
};

struct Refusal {
  // kManualCongestion, kGatewayCongestion or kCapacity.
  Check check;
  // The paced timer. Without one, the policy's timer for #26 is sent, raised to `at_least`.
  std::optional<nas::Timer3> timer;
  absl::Duration at_least;
  // Goes into the record, which then lasts `booking_lasts` past its deadline.
  uint32_t booking = 0;
  absl::Duration booking_lasts;
};

// How one capacity stands.
struct CapacityUsage {
  std::string name;
  // This node's share.
  double per_second = 0;
  // Both over the last few seconds.
  double offered_per_second = 0;
  double admitted_per_second = 0;
  // Devices that have been given a time and are still to return, and when the last of them is due.
  int64_t waiting = 0;
  absl::Time booked_until = absl::InfinitePast();
};

}  // namespace esm::policy
