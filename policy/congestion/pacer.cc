#include "policy/congestion/pacer.h"

#include <algorithm>
#include <utility>

#include "policy/congestion/booking.h"

namespace esm::policy {
namespace {

constexpr std::string_view kApnPrefix = "apn/";
constexpr std::string_view kWildcardName = "apn/*";

// A device is on time this near its deadline, and keeps its claim for so long after it.
constexpr absl::Duration kPunctual = absl::Seconds(2);
constexpr absl::Duration kBookingLasts = absl::Minutes(1);

// The least that a UE waits after an unprotected reject, whatever its timer says.
constexpr Ticks kUnprotectedWait = 10 * kMinute;

// The booking of a place in each of the demand's capacities.
Booking BookingFor(const Demand& demand, Ticks rest) {
  Booking booking{.rest = rest};
  if (demand.apn_capacity != nullptr) {
    const bool wildcard = demand.apn_capacity->name == kWildcardName;
    booking.apn = wildcard ? Booking::Apn::kWildcard : Booking::Apn::kOwn;
  }
  if (demand.group_capacity != nullptr) {
    booking.group = Booking::GroupTag(demand.group_capacity->name);
  }
  return booking;
}

struct Claim {
  Standing standing = Standing::kNewcomer;
  // For one on its way: the wait that is left.
  Ticks rest = 0;
};

Claim ClaimOf(const Demand& demand, absl::Time now) {
  if (demand.record == nullptr || demand.record->booking == 0) return {};
  const absl::Duration lateness = now - demand.record->deadline;
  if (lateness < -kPunctual || lateness > kBookingLasts) return {};
  const Ticks rest = Booking::Unpack(demand.record->booking).rest;
  if (rest > 0) return {Standing::kOnItsWay, rest};
  return {lateness > kPunctual ? Standing::kLate : Standing::kOnTime};
}

// Where the bounds of the two capacities share no timer, the group's are the more specific.
DurationRange BoundsOf(const Demand& demand) {
  if (demand.group_capacity == nullptr) return demand.apn_capacity->paced_back_off;
  const DurationRange& group = demand.group_capacity->paced_back_off;
  if (demand.apn_capacity == nullptr) return group;
  const DurationRange& apn = demand.apn_capacity->paced_back_off;
  const DurationRange both = {std::max(apn.min, group.min), std::min(apn.max, group.max)};
  return nas::Timer3::Between(both.min, both.max).empty() ? group : both;
}

Refusal RefusalWith(Ticks timer) {
  return {.check = Check::kCapacity, .timer = nas::Timer3::AtLeast(ToDuration(timer))};
}

// For a device that gets no place: a timer of `least` to three times that, as the bounds allow.
Refusal RefusalWithoutPlace(const Routes& routes, Ticks least, const Moment& moment) {
  const auto drawn = static_cast<Ticks>(static_cast<double>(least) * (1 + 2 * moment.timer_draw()));
  const std::span<const Ticks> timers = routes.one_leg();
  return RefusalWith(*std::lower_bound(timers.begin(), timers.end() - 1, drawn));
}

// A device on its way keeps its place, unless the next timer can take it to one that is no later.
std::optional<Ticks> ChooseWait(Planner& planner, const Claim& claim, Ticks earliest) {
  const bool keeps_place = claim.standing == Standing::kOnItsWay && claim.rest >= earliest &&
                           planner.routes().Reaches(claim.rest);
  if (!keeps_place) return planner.FindPlace(earliest);
  return planner.FindDirectPlace(earliest, claim.rest).value_or(claim.rest);
}

// `wait` is that for the new place. Empty: the device needs or gets none.
void MovePlace(Planner& planner, const Claim& claim, std::optional<Ticks> wait) {
  if (claim.standing == Standing::kOnItsWay) {
    if (wait == claim.rest) return;
    for (Ledger* ledger : planner.ledgers()) ledger->Cancel(claim.rest);
  }
  if (wait) planner.Book(*wait);
}

CapacityUsage UsageOf(const std::string& name, Ledger& ledger, absl::Time now) {
  ledger.Advance(ToTicks(now));
  CapacityUsage usage{.name = name,
                      .per_second = ledger.PerSecond(),
                      .offered_per_second = ledger.offered().PerSecond(),
                      .admitted_per_second = ledger.admitted().PerSecond(),
                      .waiting = ledger.calendar().waiting()};
  if (const std::optional<Ticks> last = ledger.calendar().BookedUntil()) {
    usage.booked_until = now + ToDuration(*last - ledger.now());
  }
  return usage;
}

}  // namespace

std::optional<Refusal> Pacer::Admit(const Demand& demand, const Moment& moment,
                                    absl::Duration closed_for) {
  Planner& planner = PlannerFor(demand, ToTicks(moment.now));
  const std::vector<Ledger*>& ledgers = planner.ledgers();
  const Claim claim = ClaimOf(demand, moment.now);
  const bool closed = closed_for > absl::ZeroDuration();
  const bool admitted = !closed && std::all_of(ledgers.begin(), ledgers.end(), [&](Ledger* ledger) {
    return ledger->CanAdmit(claim.standing, demand.low_priority);
  });

  const Ticks earliest = std::min(ToTicks(absl::Ceil(closed_for, ToDuration(1))), kLongestWait);
  std::optional<Ticks> wait;
  if (!admitted && !demand.unprotected) wait = ChooseWait(planner, claim, earliest);

  if (!demand.dry_run) {
    MovePlace(planner, claim, wait);
    for (Ledger* ledger : ledgers) {
      if (admitted) {
        ledger->NoteAdmitted(claim.standing, demand.low_priority);
      } else {
        ledger->NoteRefused(claim.standing);
      }
    }
  }

  if (admitted) return std::nullopt;
  if (!wait) {
    return RefusalWithoutPlace(planner.routes(), std::max(kUnprotectedWait, earliest), moment);
  }
  const Ticks leg = *planner.routes().FirstLeg(*wait);
  Refusal refusal = RefusalWith(leg);
  refusal.booking = BookingFor(demand, *wait - leg).Pack();
  refusal.booking_lasts = kBookingLasts;
  return refusal;
}

void Pacer::Rebook(std::string_view apn, const Record& record, absl::Time now) {
  if (record.booking == 0) return;
  const Booking booking = Booking::Unpack(record.booking);
  const absl::Time due = std::min(record.deadline, now + record.length) + ToDuration(booking.rest);
  if (due < now) return;
  const StoredPlace place{ToTicks(due), record.low_priority};
  if (booking.apn == Booking::Apn::kOwn) {
    stored_for_apns_[std::string(kApnPrefix).append(apn)].push_back(place);
  } else if (booking.apn == Booking::Apn::kWildcard) {
    stored_for_apns_[std::string(kWildcardName)].push_back(place);
  }
  if (booking.group != 0) stored_for_groups_[booking.group].push_back(place);
}

void Pacer::SetShare(std::string_view capacity_name, double share) {
  LedgerNamed(capacity_name).set_share(share);
}

void Pacer::SetDefaultShare(double share) {
  default_share_ = share;
  for (auto& [name, ledger] : ledgers_) ledger.set_default_share(share);
}

void Pacer::SetCapacities(std::vector<Capacity> capacities, absl::Time now) {
  capacities_ = std::move(capacities);
  for (const Capacity& capacity : capacities_) {
    if (ledgers_.contains(capacity.name) || HasStoredPlaces(capacity)) {
      Open(&capacity, /*dry_run=*/false, ToTicks(now));
    }
  }
}

std::vector<CapacityUsage> Pacer::Usage(absl::Time now) {
  std::vector<CapacityUsage> usages;
  for (const Capacity& capacity : capacities_) {
    const auto ledger = ledgers_.find(capacity.name);
    const bool met = ledger != ledgers_.end();
    usages.push_back(met ? UsageOf(capacity.name, ledger->second, now)
                         : CapacityUsage{capacity.name});
    // The ledger may last have seen a request that began before a reload.
    usages.back().per_second =
        capacity.per_second * (met ? ledger->second.share() : default_share_);
  }
  return usages;
}

std::vector<CapacityUsage> Pacer::UsageOfMet(absl::Time now) {
  std::vector<CapacityUsage> usages;
  for (auto& [name, ledger] : ledgers_) {
    if (ledger.configured()) usages.push_back(UsageOf(name, ledger, now));
  }
  return usages;
}

Ledger& Pacer::LedgerNamed(std::string_view name) {
  const auto found = ledgers_.find(name);
  if (found != ledgers_.end()) return found->second;
  Ledger& ledger = ledgers_[std::string(name)];
  ledger.set_default_share(default_share_);
  return ledger;
}

Ledger* Pacer::Open(const Capacity* capacity, bool dry_run, Ticks now) {
  if (capacity == nullptr) return nullptr;
  Ledger& ledger = LedgerNamed(capacity->name);
  ledger.Advance(now);
  ledger.Configure(*capacity, dry_run);
  if (HasStoredPlaces(*capacity)) EnterStoredPlaces(*capacity, ledger, now);
  return &ledger;
}

Planner& Pacer::PlannerFor(const Demand& demand, Ticks now) {
  Ledger* const apn = Open(demand.apn_capacity, demand.dry_run, now);
  Ledger* const group = Open(demand.group_capacity, demand.dry_run, now);

  const DurationRange bounds = BoundsOf(demand);
  const Routes& routes = routes_.try_emplace({bounds.min, bounds.max}, bounds).first->second;
  const std::tuple key(apn, group, demand.low_priority, &routes);
  if (const auto found = planners_.find(key); found != planners_.end()) return found->second;
  std::vector<Ledger*> ledgers = {apn, group};
  std::erase(ledgers, nullptr);
  return planners_.try_emplace(key, std::move(ledgers), demand.low_priority, routes).first->second;
}

bool Pacer::HasStoredPlaces(const Capacity& capacity) const {
  if (capacity.name.starts_with(kApnPrefix)) return stored_for_apns_.contains(capacity.name);
  return !stored_for_groups_.empty() &&
         stored_for_groups_.contains(Booking::GroupTag(capacity.name));
}

void Pacer::EnterStoredPlaces(const Capacity& capacity, Ledger& ledger, Ticks now) {
  const auto enter = [&](auto stored) {
    // In order of time they take the slots that they had.
    std::sort(stored.mapped().begin(), stored.mapped().end(),
              [](const StoredPlace& a, const StoredPlace& b) { return a.at < b.at; });
    for (const StoredPlace& place : stored.mapped()) {
      if (place.at < now) continue;
      ledger.Book(std::min(place.at - now, kLongestWait), place.low_priority, /*near=*/false);
    }
  };
  if (capacity.name.starts_with(kApnPrefix)) {
    enter(stored_for_apns_.extract(capacity.name));
  } else {
    enter(stored_for_groups_.extract(Booking::GroupTag(capacity.name)));
  }
}

}  // namespace esm::policy
