#include "policy/congestion/planner.h"

#include <algorithm>
#include <utility>

namespace esm::policy {

Planner::Planner(std::vector<Ledger*> ledgers, bool low_priority, const DurationRange& bounds)
    : ledgers_(std::move(ledgers)), low_priority_(low_priority), bounds_(bounds), routes_(bounds) {}

void Planner::SetBounds(const DurationRange& bounds) {
  if (bounds == bounds_) return;
  bounds_ = bounds;
  routes_ = Routes(bounds);
  progress_ = {};
}

std::optional<Ticks> Planner::FindPlace(Ticks earliest) {
  Ticks horizon = 0;
  for (const Ledger* ledger : ledgers_) {
    if (ledger->PerSecond(low_priority_) <= 0) return std::nullopt;
    horizon = std::max(horizon, ledger->Horizon(low_priority_));
  }
  Resume(earliest);
  if (const auto wait = WithFewLegs(earliest + horizon)) return wait;
  const std::optional<Ticks> soonest = WithAnyLegs();
  if (!soonest) return std::nullopt;
  return WithFewLegs(*soonest + kMinute).value_or(*soonest);
}

std::optional<Ticks> Planner::FindDirectPlace(Ticks earliest, Ticks latest) {
  Resume(earliest);
  return FirstFree(routes_.one_leg(), progress_.one_leg, latest);
}

void Planner::Resume(Ticks earliest) {
  const Ticks now = ledgers_.front()->now();
  double per_second = 0;
  for (const Ledger* ledger : ledgers_) per_second += ledger->PerSecond(low_priority_);
  if (progress_.now != now || progress_.earliest != earliest ||
      progress_.per_second != per_second) {
    progress_ = {.now = now, .earliest = earliest, .per_second = per_second};
    progress_.any_legs = routes_.one_leg().front();
  }
}

std::optional<Ticks> Planner::WithFewLegs(Ticks latest) {
  if (const auto wait = FirstFree(routes_.one_leg(), progress_.one_leg, latest)) return wait;
  return FirstFree(routes_.two_legs(), progress_.two_legs, latest);
}

std::optional<Ticks> Planner::WithAnyLegs() {
  for (Ticks& wait = progress_.any_legs; wait <= kLongestWait; wait += routes_.step()) {
    if (IsFree(wait) && routes_.Reaches(wait)) return wait;
  }
  return std::nullopt;
}

std::optional<Ticks> Planner::FirstFree(std::span<const Ticks> waits, size_t& next,
                                        Ticks latest) const {
  for (; next < waits.size() && waits[next] <= latest; ++next) {
    if (IsFree(waits[next])) return waits[next];
  }
  return std::nullopt;
}

bool Planner::IsFree(Ticks wait) const {
  if (wait < progress_.earliest) return false;
  const bool near = wait < kMinute && wait < routes_.one_leg().back();
  for (const Ledger* ledger : ledgers_) {
    if (!ledger->HasPlace(wait, low_priority_, near)) return false;
  }
  return true;
}

}  // namespace esm::policy
