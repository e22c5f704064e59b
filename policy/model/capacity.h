#pragma once

#include <limits>
#include <string>

#include "absl/time/time.h"

namespace esm::policy {

// From `min` to `max`, both included. Equal ends are one duration, which is rounded up to what a
// timer can hold; infinite ends mean deactivated. Other ranges must hold at least one timer value.
struct DurationRange {
  absl::Duration min;
  absl::Duration max;

  bool operator==(const DurationRange&) const = default;
};

// How many requests an APN, or the group that a rule matches, can take.
struct Capacity {
  // "apn/NAME" or "rule/NAME". What has been booked under a name outlives a reload.
  std::string name;
  // Infinite for an adaptive one with no ceiling.
  double per_second = 0;
  // The part, from 0 up to 1, that low-priority requests cannot use.
  double reserve = 0;
  // The bounds of a paced timer: finite, above zero, and at most 70 hours.
  DurationRange paced_back_off = {absl::Seconds(2), absl::Hours(70)};
  // How far past the end of the backlog a place may lie, if that saves the device a reject.
  absl::Duration slack = absl::Seconds(30);
  // NB-IoT exception data passes, and uses none of it.
  bool spares_exception_data = false;

  // These two only for an APN. The rate is learned from failures, and `per_second` is its ceiling.
  bool adaptive = false;
  // An attach is refused with EMM #22 and T3346 (TS 23.401 4.3.7.4.2.3).
  bool paces_with_t3346 = false;

  static constexpr double kNoCeiling = std::numeric_limits<double>::infinity();
};

}  // namespace esm::policy
