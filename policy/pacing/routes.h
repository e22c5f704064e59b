#pragma once

#include <optional>
#include <span>
#include <vector>

#include "nas/timer.h"
#include "policy/model/capacity.h"
#include "policy/pacing/tick.h"

namespace esm::policy {

// No place is booked further ahead: the longest timer that may go with #26.
inline constexpr Ticks kLongestWait = kMinute * 60 * 70;

// The waits that the timers within an operator's bounds add up to. A wait that no timer holds takes
// several legs: the device returns, and is refused again with the next timer.
class Routes {
 public:
  explicit Routes(const DurationRange& bounds,
                  nas::TimerCoding coding = nas::TimerCoding::kGprsTimer3);

  // Both ascending. The first is never empty.
  std::span<const Ticks> one_leg() const { return one_leg_; }
  std::span<const Ticks> two_legs() const { return two_legs_; }
  // Every wait is a multiple of this.
  Ticks step() const { return step_; }

  // The nearest timer, or the last one in that direction.
  Ticks LegOfAtLeast(Ticks wait) const;
  Ticks LegOfAtMost(Ticks wait) const;

  // Whether following FirstLeg() ends exactly at the end of the wait.
  bool Reaches(Ticks wait) const;
  // The timer to start with: for few legs, and the long ones first. Empty if all are too long.
  std::optional<Ticks> FirstLeg(Ticks wait) const;

 private:
  std::vector<Ticks> one_leg_;
  std::vector<Ticks> two_legs_;
  Ticks step_ = 0;
};

}  // namespace esm::policy
