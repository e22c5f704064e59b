#pragma once

#include "absl/time/civil_time.h"
#include "absl/time/time.h"
#include "policy/model/enum_set.h"

namespace esm::policy {

// Every part must hold. Each span includes its start and not its end.
struct TimeWindow {
  absl::Time start = absl::InfinitePast();
  absl::Time end = absl::InfiniteFuture();

  // Times of day in `zone`. If `to` is not after `from`, the window runs over midnight.
  absl::Duration from = absl::ZeroDuration();
  absl::Duration to = absl::Hours(24);
  // The days on which the window opens. Empty: every day.
  EnumSet<absl::Weekday> days;
  absl::TimeZone zone = absl::UTCTimeZone();

  bool Contains(absl::Time time) const;
  bool operator==(const TimeWindow&) const = default;
};

}  // namespace esm::policy
