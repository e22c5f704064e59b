#include "policy/state/back_off.h"

namespace esm::policy {
namespace {

// A UE's clock may run a little fast.
absl::Duration Grace(const Record& record) {
  return std::min(absl::Seconds(2), record.length / 50);
}

int RejectsInARow(const std::optional<Record>& record, nas::Cause cause) {
  return record && (record->cause == cause || record->after_failure) ? record->rejects : 0;
}

// How long the UE is sure to wait, and so may be held to.
absl::Duration Enforceable(const SentTimer& sent) {
  // Switching off ends a deactivated timer, and the network cannot see that.
  if (!sent.timer.timed()) return absl::ZeroDuration();
  const absl::Duration length = sent.t3346 ? sent.t3346->duration() : sent.timer.duration();
  // TS 24.008 table 11.2c, note 1: after an unprotected reject the UE draws 10 to 30 minutes.
  return sent.unprotected ? std::min(length, absl::Minutes(10)) : length;
}

}  // namespace

const IeChoice& IesFor(const Policy& policy, nas::Cause cause) {
  static const auto* const none = new IeChoice();
  const auto found = policy.causes.find(cause);
  return found == policy.causes.end() ? *none : found->second;
}

const BackOffChoice& CongestionBackOff(const Policy& policy) {
  static const auto* const fallback =
      new BackOffChoice{.steps = {{absl::Minutes(1), absl::Minutes(10)}}};
  const BackOffChoice& choice = IesFor(policy, nas::Cause::kInsufficientResources).back_off;
  return choice.steps.empty() ? *fallback : choice;
}

std::optional<DurationRange> NextStep(const BackOffChoice& choice, nas::Cause cause,
                                      const std::optional<Record>& record) {
  if (choice.steps.empty()) return std::nullopt;
  return choice.steps[std::min<size_t>(RejectsInARow(record, cause), choice.steps.size() - 1)];
}

std::optional<absl::Duration> TimeLeft(const std::optional<Record>& record, bool low_priority,
                                       absl::Time now) {
  // 6.5.5: a UE may override a timer earned at low priority.
  if (!record || (record->low_priority && !low_priority)) return std::nullopt;
  const absl::Duration left = std::min(record->deadline - now, record->length);
  if (left <= Grace(*record)) return std::nullopt;
  return left;
}

std::optional<Record> AfterClockStep(const Record& record, absl::Time now) {
  const absl::Duration step = record.deadline - now - record.length;
  if (step <= Grace(record)) return std::nullopt;
  Record moved = record;
  moved.deadline -= step;
  moved.expiry -= step;
  return moved;
}

std::optional<Record> Remember(const SentTimer& sent, const std::optional<Record>& before,
                               absl::Time now) {
  const bool congestion = sent.cause == nas::Cause::kInsufficientResources;
  const bool escalates = sent.choice != nullptr && sent.choice->steps.size() > 1;
  if (!congestion && !escalates) return before;

  // A new T3396 replaces the one that runs (6.5.1.4.2). Any other timer runs beside it.
  Record record = before && !congestion ? *before : Record{.expiry = now};
  if (const absl::Duration length = Enforceable(sent);
      congestion && length > absl::ZeroDuration()) {
    record.deadline = now + length;
    record.length = length;
    record.low_priority = sent.low_priority;
    record.booking = sent.booking;
    record.expiry = record.deadline + sent.booking_lasts;
  }
  const bool was_after_failure = before && before->after_failure;
  record.after_failure = was_after_failure || (escalates && sent.after_failure);
  if (was_after_failure && !escalates) {
    // A paced timer between two failures neither ends their count nor adds to it.
    record.cause = before->cause;
    record.rejects = before->rejects;
    record.expiry = std::max(record.expiry, before->expiry);
    return record;
  }
  record.cause = sent.cause;
  record.rejects = std::min<int>(RejectsInARow(before, sent.cause) + 1, UINT8_MAX);
  if (escalates) {
    const absl::Duration wait = sent.timer.timed() ? sent.timer.duration() : absl::ZeroDuration();
    record.expiry = std::max(record.expiry, now + wait + sent.choice->reset_after);
  }
  if (record.expiry <= now) return std::nullopt;
  return record;
}

std::optional<Record> AfterAccept(const std::optional<Record>& record) {
  if (!record || !record->after_failure) return std::nullopt;
  return Record{.cause = record->cause,
                .rejects = record->rejects,
                .after_failure = true,
                .expiry = record->expiry};
}

}  // namespace esm::policy
