#include "policy/congestion/ledger.h"

#include <algorithm>

#include "policy/congestion/routes.h"

namespace esm::policy {
namespace {

// Threads bring their times a little out of order. More than this is a step of the clock.
constexpr Ticks kClockStep = 10 * kSecond;

// A storm of this age has the whole of the next minute left to its newcomers.
constexpr Ticks kEstablishedAge = 16 * kSecond;

// At a higher pressure a storm is a spike, which is more likely to end than to go on.
constexpr double kSpikePressure = 18;
// A spike that does go on fills what two timers can reach to the second, which is half an hour, and
// would then cost third rejects. So its backlog is expected to grow by a factor: how many times it
// has reached both this age and this size.
constexpr Ticks kLastingSpikeAge = 12 * kSecond;
constexpr Ticks kLastingSpikeBacklog = 1000 * kSecond;

// What one more reject is worth: so much delay, and such a part of the storm. The part is larger
// after the first minute, when nothing is counted on the storm going on.
constexpr Ticks kSlack = 35 * kSecond;
constexpr double kEarlySlack = 0.06;
constexpr double kLateSlack = 0.15;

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
  newcomers_.Advance(now);
}

void Ledger::Configure(const Capacity& capacity, bool dry_run) {
  terms_ = {capacity.per_second, capacity.reserve};
  if (dry_run && configured()) return;
  live_terms_ = terms_;
  // A slot should hold a low-priority request too, but need not grow past the step of the timers
  // for that: every device can reach the slots that do.
  calendar_.Resize(std::max(PerSecond(/*low_priority=*/true), std::min(PerSecond(), 0.5)));
  calendar_.Advance(now_);
}

double Ledger::PerSecond(bool low_priority) const {
  return terms_.per_second * share() * (low_priority ? 1 - terms_.reserve : 1);
}

bool Ledger::CanAdmit(Standing standing, bool low_priority) const {
  const double burst = std::max(1.0, PerSecond() * InSeconds(calendar_.burst()));
  const Limits limits = LimitsFor(standing);
  if (static_cast<double>(admitted_.Count() + 1) > limits.peak * 5 * std::max(1.0, PerSecond())) {
    return false;
  }
  if (unserved_ >= limits.depth * burst) return false;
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
  if (standing == Standing::kNewcomer) newcomers_.Add();
  if (!IsDue(standing)) calendar_.Take(now_, PerSecond(low_priority));
}

void Ledger::NoteRefused(Standing standing) {
  offered_.Add();
  if (standing != Standing::kNewcomer) return;
  newcomers_.Add();
  if (!storming()) storm_start_ = now_;
  storm_end_ = now_;
}

bool Ledger::HasPlace(Ticks wait, bool low_priority, bool near) const {
  return calendar_.HasRoom(now_ + wait, Bookable(low_priority, near));
}

void Ledger::Book(Ticks wait, bool low_priority, bool near) {
  calendar_.Book(now_ + wait, Bookable(low_priority, near));
}

Ticks Ledger::Horizon(bool low_priority) const {
  const double backlog =
      static_cast<double>(calendar_.waiting() * kSecond) / PerSecond(low_priority);
  const Ticks age = StormAge();
  double expected = backlog * (1 + kLateSlack);
  if (age < kMinute) {
    // Long timers are whole half minutes or minutes, so a device can reach only a few of the
    // seconds ahead. If the storm lasts out its minute, later devices will fill those in between.
    const double pressure = Pressure(low_priority);
    expected = backlog + std::max(0.0, pressure - 1) * static_cast<double>(kMinute - age);
    if (pressure > kSpikePressure) {
      const double growth =
          std::min(static_cast<double>(age) / kLastingSpikeAge, backlog / kLastingSpikeBacklog);
      expected = std::min(expected, backlog * std::max(1.0, growth));
    }
    expected *= 1 + kEarlySlack;
  }
  return static_cast<Ticks>(std::min<double>(expected, kLongestWait)) + kSlack;
}

bool Ledger::storming() const { return now_ - storm_end_ <= 2 * calendar_.burst(); }

double Ledger::Bookable(bool low_priority, bool near) const {
  if (!near) return PerSecond(low_priority);
  // A place that a newcomer fills costs no reject. The longer newcomers have kept coming, the more
  // of the near future is left to them, but never more than they would use.
  const double established = static_cast<double>(StormAge()) / kEstablishedAge;
  return PerSecond(low_priority) * (1 - std::min({1.0, established, Pressure(low_priority)}));
}

double Ledger::Pressure(bool low_priority) const {
  return newcomers_.PerSecond(std::min(StormAge() + 1, Tally::kWindow)) / PerSecond(low_priority);
}

}  // namespace esm::policy
