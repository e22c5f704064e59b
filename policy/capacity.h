#pragma once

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
  double per_second = 0;
  // The part, from 0 up to 1, that low-priority requests cannot use.
  double reserve = 0;
  // The bounds of a paced timer: finite, above zero, and at most 70 hours.
  DurationRange paced_back_off = {absl::Seconds(2), absl::Hours(70)};
};

}  // namespace esm::policy
