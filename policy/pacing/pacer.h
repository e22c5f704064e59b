#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "absl/time/time.h"
#include "nas/timer.h"
#include "policy/pacing/attempts.h"
#include "policy/pacing/demand.h"
#include "policy/pacing/ledger.h"
#include "policy/pacing/planner.h"
#include "policy/pacing/routes.h"
#include "policy/state/moment.h"
#include "policy/state/record.h"

namespace esm::policy {

// Admits requests up to their capacities, and gives each of the rest a place in the future and a
// timer that leads to it. For one thread at a time.
class Pacer {
 public:
  // For a demand with a capacity. Nothing is admitted or booked for the time `closed_for`.
  std::optional<Refusal> Admit(const Demand& demand, const Moment& moment,
                               absl::Duration closed_for);

  // Says how often the device had failed in a row before.
  int NoteFailure(const Demand& demand, absl::Time now);

  // As in Congestion.
  Refusal Fail(const Demand& demand, const Moment& moment, absl::Duration at_least);
  void Rebook(std::string_view apn, const Record& record, absl::Time now);
  void SetShare(std::string_view capacity_name, double share);
  void SetDefaultShare(double share);
  void SetCapacities(std::vector<Capacity> capacities, absl::Time now);
  std::vector<CapacityUsage> Usage(absl::Time now);
  std::vector<CapacityUsage> UsageOfMet(absl::Time now);

 private:
  // A place from before a restart. It is entered when its ledger is first opened.
  struct StoredPlace {
    Ticks at;
    bool low_priority;
  };

  Ledger& LedgerNamed(std::string_view name);
  Ledger* Open(const Capacity* capacity, bool dry_run, Ticks now);
  Planner& PlannerFor(const Demand& demand, Ticks now);
  bool HasStoredPlaces(const Capacity& capacity) const;
  void EnterStoredPlaces(const Capacity& capacity, Ledger& ledger, Ticks now);

  std::vector<Capacity> capacities_;
  double default_share_ = 1;
  std::map<std::string, Ledger, std::less<>> ledgers_;
  Attempts attempts_;
  // By the shortest and the longest timer, and their coding.
  std::map<std::tuple<absl::Duration, absl::Duration, nas::TimerCoding>, Routes> routes_;
  // By the ledgers of the APN and the group, low priority, and routes.
  std::map<std::tuple<Ledger*, Ledger*, bool, const Routes*>, Planner> planners_;
  // By the name of an APN's capacity, and by the tag of a group's.
  std::map<std::string, std::vector<StoredPlace>> stored_for_apns_;
  std::map<uint32_t, std::vector<StoredPlace>> stored_for_groups_;
};

}  // namespace esm::policy
