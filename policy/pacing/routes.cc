#include "policy/pacing/routes.h"

#include <algorithm>
#include <numeric>

namespace esm::policy {
namespace {

bool Contains(const std::vector<Ticks>& waits, Ticks wait) {
  return std::binary_search(waits.begin(), waits.end(), wait);
}

template <typename Timer>
std::vector<Ticks> TimersWithin(const DurationRange& bounds) {
  std::vector<Ticks> timers;
  for (const Timer timer : Timer::Between(bounds.min, bounds.max)) {
    timers.push_back(ToTicks(timer.duration()));
  }
  if (timers.empty()) timers.push_back(ToTicks(Timer::AtLeast(bounds.min).duration()));
  return timers;
}

}  // namespace

Routes::Routes(const DurationRange& bounds, nas::TimerCoding coding)
    : one_leg_(coding == nas::TimerCoding::kGprsTimer2 ? TimersWithin<nas::Timer2>(bounds)
                                                       : TimersWithin<nas::Timer3>(bounds)) {
  for (const Ticks first : one_leg_) {
    step_ = std::gcd(step_, first);
    for (const Ticks second : one_leg_) {
      if (second <= first && first + second <= kLongestWait) two_legs_.push_back(first + second);
    }
  }
  std::sort(two_legs_.begin(), two_legs_.end());
  two_legs_.erase(std::unique(two_legs_.begin(), two_legs_.end()), two_legs_.end());
}

Ticks Routes::LegOfAtLeast(Ticks wait) const {
  return *std::lower_bound(one_leg_.begin(), one_leg_.end() - 1, wait);
}

Ticks Routes::LegOfAtMost(Ticks wait) const {
  return *(std::upper_bound(one_leg_.begin() + 1, one_leg_.end(), wait) - 1);
}

bool Routes::Reaches(Ticks wait) const {
  // A long wait starts with the longest timer, over and over.
  const Ticks longest = one_leg_.back();
  wait -= std::max<Ticks>(0, wait / longest - 3) * longest;
  while (wait > 0) {
    const std::optional<Ticks> leg = FirstLeg(wait);
    if (!leg) return false;
    wait -= *leg;
  }
  return true;
}

std::optional<Ticks> Routes::FirstLeg(Ticks wait) const {
  const auto end = std::upper_bound(one_leg_.begin(), one_leg_.end(), wait);
  if (end == one_leg_.begin()) return std::nullopt;
  const auto longest = std::make_reverse_iterator(end);
  if (*longest == wait) return wait;

  const std::vector<Ticks>& rests = Contains(two_legs_, wait) ? one_leg_ : two_legs_;
  const auto leg = std::find_if(longest, one_leg_.rend(),
                                [&](Ticks first) { return Contains(rests, wait - first); });
  return leg == one_leg_.rend() ? *longest : *leg;
}

}  // namespace esm::policy
