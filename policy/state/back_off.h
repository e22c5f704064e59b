// Chooses a timer from a policy's ranges, and keeps a record in step with the timers that are sent.
#pragma once

#include <algorithm>
#include <optional>
#include <span>

#include "absl/time/time.h"
#include "nas/cause.h"
#include "nas/timer.h"
#include "policy/model/policy.h"
#include "policy/state/record.h"

namespace esm::policy {

// Takes the time that `draw`, from [0, 1), picks in the range, and the nearest timer inside it.
// Drawing among the timers instead would crowd the short ones, which lie closer together.
template <typename Timer>
Timer DrawTimer(const DurationRange& range, double draw) {
  if (range.min == absl::InfiniteDuration()) return Timer::Deactivated();
  const std::span<const Timer> timers = Timer::Between(range.min, range.max);
  if (timers.empty()) return Timer::AtLeast(range.min);
  const absl::Duration time = range.min + (range.max - range.min) * draw;
  const auto above = std::partition_point(timers.begin(), timers.end() - 1,
                                          [time](Timer timer) { return timer.duration() < time; });
  if (above == timers.begin()) return *above;
  const Timer below = *(above - 1);
  return time - below.duration() < above->duration() - time ? below : *above;
}

// What the policy's `causes` say. No IEs for a cause that is not there.
const IeChoice& IesFor(const Policy& policy, nas::Cause cause);

// The policy's timer for #26, or 1 to 10 minutes if it has none: shedding load with no timer would
// bring the UE straight back.
const BackOffChoice& CongestionBackOff(const Policy& policy);

// The step that this subscriber has reached. Empty if `choice` has no timer.
std::optional<DurationRange> NextStep(const BackOffChoice& choice, nas::Cause cause,
                                      const std::optional<Record>& record);

// How long the record still holds a request of this priority back. Empty if it does not.
std::optional<absl::Duration> TimeLeft(const std::optional<Record>& record, bool low_priority,
                                       absl::Time now);

// The record with its times moved back, if the clock has been set back since it was made.
std::optional<Record> AfterClockStep(const Record& record, absl::Time now);

// A timer as it left for the UE.
struct SentTimer {
  nas::Cause cause;
  nas::Timer3 timer;
  // Where it came from. Null for a paced one.
  const BackOffChoice* choice = nullptr;
  bool low_priority = false;
  bool unprotected = false;
  uint32_t booking = 0;
  absl::Duration booking_lasts;
  // It answers a failure that the MME reported.
  bool after_failure = false;
  // For an attach that was paced with EMM #22: what was sent in place of `timer`.
  std::optional<nas::Timer2> t3346;
};

// What the record becomes. Empty: there is nothing to remember.
std::optional<Record> Remember(const SentTimer& sent, const std::optional<Record>& before,
                               absl::Time now);

// What is left of a record once a request has been accepted.
std::optional<Record> AfterAccept(const std::optional<Record>& record);

}  // namespace esm::policy
