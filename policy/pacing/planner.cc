#include "policy/pacing/planner.h"

#include <algorithm>
#include <utility>

namespace esm::policy {

Planner::Planner(std::vector<Ledger*> ledgers, bool low_priority, const Routes& routes)
    : ledgers_(std::move(ledgers)), low_priority_(low_priority), routes_(routes) {}

std::optional<Ticks> Planner::FindPlace(Ticks earliest) {
  Ticks horizon = 0;
  for (const Ledger* ledger : ledgers_) {
    horizon = std::max(horizon, ledger->Horizon(low_priority_));
  }
  Resume(earliest);
  if (const auto wait = WithFewLegs(earliest + horizon)) return wait;
  return WithAnyLegs();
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
  // Going through a full calendar takes milliseconds, so it is done once a minute.
  if (progress_.now < exhausted_at_ + kMinute) return std::nullopt;
  for (Ticks& wait = progress_.any_legs; wait <= kLongestWait; wait += routes_.step()) {
    if (IsFree(wait) && routes_.Reaches(wait)) return wait;
  }
  exhausted_at_ = progress_.now;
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
  return wait >= progress_.earliest && std::ranges::all_of(ledgers_, [&](const Ledger* ledger) {
           return ledger->HasPlace(wait, low_priority_);
         });
}

}  // namespace esm::policy
