#include "policy/pacing/ledger.h"

#include <algorithm>

#include "policy/pacing/routes.h"

namespace esm::policy {
namespace {

// Threads bring their times a little out of order. More than this is a step of the clock.
constexpr Ticks kClockStep = 10 * kSecond;

// A long backlog may end this much later, beside the slack. Long timers lie further apart.
constexpr double kStretch = 1.05;

// A gateway at its limit has no room for bursts, and they would blur the measurement.
constexpr double kThrottledBurst = 0.125;

// Stands in for no limit, and keeps the sums finite.
constexpr double kUnlimited = 1e9;

// What may be admitted whatever was booked, since devices come late and capacities change. Those
// with a place get further than newcomers, and so are not crowded out.
struct Limits {
  // In any five seconds, as a multiple of the capacity.
  double peak;
  // How far the bucket may be filled, in bursts.
  double depth;
};

Limits LimitsFor(Standing standing) {
  switch (standing) {
    case Standing::kOnTime: return {.peak = 1.24, .depth = 3};
    case Standing::kLate: return {.peak = 1.22, .depth = 2};
    default: return {.peak = 1.2, .depth = 1.125};
  }
}

bool IsDue(Standing standing) {
  return standing == Standing::kOnTime || standing == Standing::kLate;
}

double InSeconds(Ticks length) { return static_cast<double>(length) / kSecond; }

}  // namespace

void Tally::Advance(Ticks now) {
  for (Ticks tick = std::max(now_, now - kWindow) + 1; tick <= now; ++tick) {
    totals_before_[tick % kWindow] = total_;
  }
  now_ = now;
}

void Ledger::Advance(Ticks now) {
  terms_ = live_terms_;
  if (now + clock_correction_ < now_ - kClockStep) clock_correction_ = now_ - now;
  now += clock_correction_;
  if (now <= now_) return;
  unserved_ = std::max(0.0, unserved_ - PerSecond() * InSeconds(now - now_));
  now_ = now;
  calendar_.Advance(now);
  offered_.Advance(now);
  admitted_.Advance(now);
  learned_.Advance(now, calendar_.waiting());
}

void Ledger::Configure(const Capacity& capacity, bool dry_run) {
  terms_ = {capacity.per_second, capacity.reserve, ToTicks(capacity.slack), capacity.adaptive};
  if (dry_run && configured()) return;
  live_terms_ = terms_;
  // A slot should hold a low-priority request too, but need not grow past the step of the timers
  // for that: every device can reach the slots that do.
  calendar_.Resize(std::max(PerSecond(/*low_priority=*/true), std::min(PerSecond(), 0.5)));
  calendar_.Advance(now_);
  // What a higher rate let in must not close the APN at a lower one.
  unserved_ = std::min(unserved_, LimitsFor(Standing::kOnTime).depth * Burst() + 1);
}

double Ledger::PerSecond(bool low_priority) const {
  const double whole = throttled() ? *learned_.per_second() : std::min(Ceiling(), kUnlimited);
  return whole * (low_priority ? 1 - terms_.reserve : 1);
}

bool Ledger::throttled() const {
  return terms_.adaptive && learned_.per_second().value_or(Ceiling()) < Ceiling();
}

double Ledger::Burst() const {
  const double burst = std::max(1.0, PerSecond() * InSeconds(calendar_.burst()));
  return throttled() ? burst * kThrottledBurst : burst;
}

bool Ledger::CanAdmit(Standing standing, bool low_priority) const {
  const Limits limits = LimitsFor(standing);
  if (unserved_ >= limits.depth * Burst()) return false;
  // What was admitted before a rate was learned must not stall the requests that test it.
  const double peak = limits.peak * 5 * std::max(1.0, PerSecond());
  const double assumed =
      PerSecond() * InSeconds(std::max<Ticks>(0, busy_until_ + Tally::kWindow - now_));
  if (!throttled() && assumed + static_cast<double>(admitted_.Count() + 1) > peak) return false;
  // Any request will do as a probe.
  if (throttled() && learned_.gateway_down()) return true;
  if (IsDue(standing) || calendar_.HasRoom(now_, PerSecond(low_priority))) return true;
  // The present is booked, but an empty bucket shows that its devices have stayed away. That says
  // nothing to a low-priority request, since a reserve keeps the bucket empty too.
  return unserved_ < PerSecond() / kSecond && (!low_priority || terms_.reserve == 0) &&
         calendar_.burst() == kSecond;
}

void Ledger::NoteAdmitted(Standing standing, bool low_priority) {
  offered_.Add();
  admitted_.Add();
  ++unserved_;
  learned_.NoteAdmitted();
  if (!IsDue(standing)) calendar_.Take(now_, PerSecond(low_priority));
}

void Ledger::AssumeBusyUntilNow() {
  busy_until_ = now_;
  unserved_ = Burst();
}

Ticks Ledger::Horizon(bool low_priority) const {
  const double backlog =
      static_cast<double>(calendar_.waiting() * kSecond) / PerSecond(low_priority);
  return static_cast<Ticks>(std::min<double>(kStretch * backlog, kLongestWait)) + terms_.slack;
}

}  // namespace esm::policy
