#include "policy/congestion/routes.h"

#include <algorithm>
#include <numeric>

#include "nas/timer.h"

namespace esm::policy {
namespace {

bool Contains(const std::vector<Ticks>& waits, Ticks wait) {
  return std::binary_search(waits.begin(), waits.end(), wait);
}

}  // namespace

Routes::Routes(const DurationRange& bounds) {
  for (const nas::Timer3 timer : nas::Timer3::Between(bounds.min, bounds.max)) {
    one_leg_.push_back(ToTicks(timer.duration()));
  }
  if (one_leg_.empty()) one_leg_.push_back(ToTicks(nas::Timer3::AtLeast(bounds.min).duration()));

  for (const Ticks first : one_leg_) {
    step_ = std::gcd(step_, first);
    for (const Ticks second : one_leg_) {
      if (second <= first && first + second <= kLongestWait) two_legs_.push_back(first + second);
    }
  }
  std::sort(two_legs_.begin(), two_legs_.end());
  two_legs_.erase(std::unique(two_legs_.begin(), two_legs_.end()), two_legs_.end());
  for (const Ticks wait : two_legs_) {
    if (wait % (30 * kSecond) > 15 * kSecond) two_legs_passed_.push_back(wait);
  }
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
