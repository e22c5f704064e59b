// What congestion control is asked, and what it answers.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "absl/time/time.h"
#include "nas/timer.h"
#include "policy/model/capacity.h"
#include "policy/model/check.h"
#include "policy/state/record.h"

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
  // Tells one subscriber from another.
  uint64_t device = 0;
  bool in_attach = false;

  bool paced_with_t3346() const {
    return in_attach && apn_capacity != nullptr && apn_capacity->paces_with_t3346;
  }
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
  // In place of `timer`, for an attach that is to get EMM #22.
  std::optional<nas::Timer2> t3346;
  // The demand's capacity that had no room. Null if something else refuses.
  const Capacity* capacity = nullptr;
};

// How one capacity stands.
struct CapacityUsage {
  std::string name;
  // This node's share of the policy's rate. Zero for an adaptive capacity with no ceiling.
  double per_second = 0;
  // Both over the last few seconds.
  double offered_per_second = 0;
  double admitted_per_second = 0;
  // Devices that have been given a time and are still to return, and when the last of them is due.
  int64_t waiting = 0;
  absl::Time booked_until = absl::InfinitePast();
  // What this node has learned that the gateway takes from it. Empty while the gateway keeps up.
  std::optional<double> learned_per_second;
  bool gateway_down = false;
  // Since the start: rejects that were unprotected, so that the UE disregarded the timer.
  int64_t unpaced_rejects = 0;
};

}  // namespace esm::policy
