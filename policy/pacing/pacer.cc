// When things change, a place that its device has left goes to a newcomer, a device whose place a
// lower capacity has removed is booked another, and a restart rebuilds the calendar from the stored
// back-offs. With the next 70 hours booked, a device gets 10 to 30 minutes and no place.
#include "policy/pacing/pacer.h"

#include <algorithm>
#include <utility>

#include "policy/pacing/booking.h"
#include "policy/ue/ue.h"

namespace esm::policy {
namespace {

constexpr std::string_view kApnPrefix = "apn/";
constexpr std::string_view kWildcardName = "apn/*";

// A device is on time this near its deadline, and keeps its claim for so long after it.
constexpr absl::Duration kPunctual = absl::Seconds(2);
constexpr absl::Duration kBookingLasts = absl::Minutes(1);

// The least that a UE waits after an unprotected reject, whatever its timer says.
constexpr Ticks kUnprotectedWait = 10 * kMinute;

// A device that the gateway fails waits for T3411, and twice as long with each repeat.
constexpr int kMostDoublings = 6;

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
  // How long ago its timer ended. Its place is that much nearer than `rest`.
  Ticks lateness = 0;
};

Claim ClaimOf(const Demand& demand, absl::Time now) {
  if (demand.record == nullptr || demand.record->booking == 0) return {};
  const absl::Duration lateness = now - demand.record->deadline;
  if (lateness < -kPunctual || lateness > kBookingLasts) return {};
  const Ticks rest = Booking::Unpack(demand.record->booking).rest;
  if (rest > 0) return {Standing::kOnItsWay, rest, ToTicks(lateness)};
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

Ticks WaitFor(absl::Duration length) {
  return std::min(ToTicks(absl::Ceil(length, ToDuration(1))), kLongestWait);
}

Ticks Draw(Ticks least, Ticks most, const Moment& moment) {
  return least + static_cast<Ticks>(static_cast<double>(most - least) * moment.timer_draw());
}

// The wait for the device's place. Empty if the calendar is full.
std::optional<Ticks> ChooseWait(Planner& planner, const Claim& claim, Ticks earliest,
                                const Moment& moment) {
  // A device on its way keeps its place, unless the next timer can take it to one no later.
  if (claim.standing == Standing::kOnItsWay && claim.rest >= earliest &&
      planner.routes().Reaches(claim.rest)) {
    return planner.FindDirectPlace(earliest, claim.rest).value_or(claim.rest);
  }
  const Ledger& first = *planner.ledgers().front();
  const LearnedRate* learned = first.learned();
  const auto longest = learned != nullptr ? learned->LongestWait(first.Ceiling()) : std::nullopt;
  if (!longest) return planner.FindPlace(earliest);
  // A guess may be far too low, so those for whom it has no place soon are booked all the same.
  const Ticks latest = std::min(std::max(earliest + kMinute, *longest), kLongestWait);
  if (const auto wait = planner.FindDirectPlace(earliest, latest)) return wait;
  // A first wait is drawn, which spreads the devices out. Further ones save rejects by being long.
  const bool spread = claim.standing != Standing::kNewcomer && learned->gateway_down();
  const Ticks drawn = spread ? latest : Draw(latest / 4, latest, moment);
  return planner.routes().LegOfAtLeast(std::max(earliest, planner.routes().LegOfAtMost(drawn)));
}

void GiveUpPlace(const Planner& planner, const Claim& claim) {
  if (claim.standing != Standing::kOnItsWay || claim.rest < claim.lateness) return;
  for (Ledger* ledger : planner.ledgers()) ledger->Cancel(claim.rest - claim.lateness);
}

// Books the device a place from `earliest` on, and gives the first timer of the way there, which is
// no shorter than `least_leg`.
Refusal Refuse(Planner& planner, const Demand& demand, const Claim& claim, Ticks earliest,
               Ticks least_leg, const Moment& moment) {
  std::optional<Ticks> wait;
  if (!demand.unprotected) wait = ChooseWait(planner, claim, earliest, moment);
  if (!demand.dry_run && (claim.standing != Standing::kOnItsWay || wait != claim.rest)) {
    GiveUpPlace(planner, claim);
    for (Ledger* ledger : planner.ledgers()) {
      if (wait) ledger->Book(*wait, demand.low_priority);
      if (demand.unprotected) ledger->NoteUnpaced();
    }
  }

  const Ticks unplaced = std::max(kUnprotectedWait, earliest);
  const Ticks leg = std::max(
      least_leg, wait ? *planner.routes().FirstLeg(*wait)
                      : planner.routes().LegOfAtLeast(Draw(unplaced, 3 * unplaced, moment)));
  Refusal refusal{.check = Check::kCapacity};
  if (demand.paced_with_t3346()) {
    refusal.t3346 = nas::Timer2::AtLeast(ToDuration(leg));
  } else {
    refusal.timer = nas::Timer3::AtLeast(ToDuration(leg));
  }
  if (wait) {
    refusal.booking = BookingFor(demand, std::max<Ticks>(0, *wait - leg)).Pack();
    refusal.booking_lasts = kBookingLasts;
  }
  return refusal;
}

double Finite(double per_second) { return per_second == Capacity::kNoCeiling ? 0 : per_second; }

CapacityUsage UsageOf(const std::string& name, Ledger& ledger, absl::Time now) {
  ledger.Advance(ToTicks(now));
  CapacityUsage usage{.name = name,
                      .per_second = Finite(ledger.Ceiling()),
                      .offered_per_second = ledger.offered().PerSecond(),
                      .admitted_per_second = ledger.admitted().PerSecond(),
                      .waiting = ledger.calendar().waiting(),
                      .unpaced_rejects = ledger.unpaced_rejects()};
  if (const LearnedRate* learned = ledger.learned()) {
    usage.learned_per_second = learned->per_second();
    usage.gateway_down = learned->gateway_down();
  }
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
  const auto full = std::ranges::find_if(ledgers, [&](const Ledger* ledger) {
    return !ledger->CanAdmit(claim.standing, demand.low_priority);
  });

  if (full == ledgers.end() && closed_for <= absl::ZeroDuration()) {
    if (demand.dry_run) return std::nullopt;
    GiveUpPlace(planner, claim);
    for (Ledger* ledger : ledgers) ledger->NoteAdmitted(claim.standing, demand.low_priority);
    if (ledgers.front()->learned() != nullptr) {
      attempts_.NoteAdmitted(demand.device, ToTicks(moment.now),
                             claim.standing != Standing::kNewcomer);
    }
    return std::nullopt;
  }

  if (!demand.dry_run) {
    for (Ledger* ledger : ledgers) ledger->NoteRefused();
  }
  Refusal refusal = Refuse(planner, demand, claim, WaitFor(closed_for), 0, moment);
  if (full != ledgers.end()) {
    const bool apn_full = full == ledgers.begin() && demand.apn_capacity != nullptr;
    refusal.capacity = apn_full ? demand.apn_capacity : demand.group_capacity;
  }
  return refusal;
}

int Pacer::NoteFailure(const Demand& demand, absl::Time now) {
  if (demand.dry_run) return 0;
  const Attempts::Failure failure = attempts_.NoteFailed(demand.device, ToTicks(now));
  Open(demand.apn_capacity, /*dry_run=*/false, ToTicks(now))->NoteFailed(failure.age);
  return failure.earlier_failures;
}

Refusal Pacer::Fail(const Demand& demand, const Moment& moment, absl::Duration at_least) {
  const int earlier_failures = NoteFailure(demand, moment.now);
  Planner& planner = PlannerFor(demand, ToTicks(moment.now));
  const Ticks least_leg = WaitFor(nas::Timer3::AtLeast(at_least).duration());
  const Ticks pause = ToTicks(kT3411) << std::min(earlier_failures, kMostDoublings);
  Refusal refusal = Refuse(planner, demand, {}, std::max(least_leg, pause), least_leg, moment);
  refusal.capacity = demand.apn_capacity;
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
        Finite(capacity.per_second) * (met ? ledger->second.share() : default_share_);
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

  DurationRange bounds = BoundsOf(demand);
  nas::TimerCoding coding = nas::TimerCoding::kGprsTimer3;
  if (demand.paced_with_t3346()) {
    coding = nas::TimerCoding::kGprsTimer2;
  } else if (demand.in_attach) {
    // 5.5.1.2.6 d: after a failed attach a UE waits that long, however short its timer.
    bounds.min = std::max(bounds.min, kT3411);
  }
  const Routes& routes =
      routes_.try_emplace({bounds.min, bounds.max, coding}, bounds, coding).first->second;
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
      ledger.Book(std::min(place.at - now, kLongestWait), place.low_priority);
      ledger.AssumeBusyUntilNow();
    }
  };
  if (capacity.name.starts_with(kApnPrefix)) {
    enter(stored_for_apns_.extract(capacity.name));
  } else {
    enter(stored_for_groups_.extract(Booking::GroupTag(capacity.name)));
  }
}

}  // namespace esm::policy
