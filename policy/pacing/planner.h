#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "policy/pacing/ledger.h"
#include "policy/pacing/routes.h"
#include "policy/pacing/tick.h"

namespace esm::policy {

// Finds places for one kind of request: that which needs the same ledgers, at the same priority.
//
// The horizon is the time that the waiting devices need at the full rate, plus 5%, plus the slack.
// A device gets the earliest free place within the horizon that one timer reaches, or else the
// earliest that two timers reach. If there is none, it gets the earliest free place of all.
class Planner {
 public:
  // One ledger or two. They and the routes must outlive this.
  Planner(std::vector<Ledger*> ledgers, bool low_priority, const Routes& routes);

  const std::vector<Ledger*>& ledgers() const { return ledgers_; }
  const Routes& routes() const { return routes_; }

  // The wait for the best free place from `earliest` on. Books nothing. Empty if there is none.
  std::optional<Ticks> FindPlace(Ticks earliest);
  // The same for a place that one timer reaches, up to `latest`.
  std::optional<Ticks> FindDirectPlace(Ticks earliest, Ticks latest);

 private:
  // Places only fill up, so within a tick each search goes on from where the last one stopped.
  struct Progress {
    Ticks now = -1;
    Ticks earliest = 0;
    double per_second = 0;
    size_t one_leg = 0;
    size_t two_legs = 0;
    Ticks any_legs = 0;
  };

  void Resume(Ticks earliest);
  std::optional<Ticks> WithFewLegs(Ticks latest);
  std::optional<Ticks> WithAnyLegs();
  std::optional<Ticks> FirstFree(std::span<const Ticks> waits, size_t& next, Ticks latest) const;
  bool IsFree(Ticks wait) const;

  std::vector<Ledger*> ledgers_;
  bool low_priority_;
  const Routes& routes_;
  Progress progress_;
  // When a search through every wait last found nothing.
  Ticks exhausted_at_ = -kMinute;
};

}  // namespace esm::policy
