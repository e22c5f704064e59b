#include "policy/ue/ue.h"

#include <algorithm>
#include <array>
#include <utility>
#include <variant>

#include "absl/strings/str_format.h"
#include "nas/cause.h"
#include "nas/downlink.h"
#include "policy/api/values.h"

namespace esm::policy {
namespace {

// The `permanent_fail_causes` of DataRetryManager in android-14.0.0_r50, which a carrier's
// configuration may change. A retry time from the network is looked at first, and overrides them.
bool IsPermanentOnAndroid(nas::Cause cause) {
  constexpr std::array kCauses = {8, 27, 28, 29, 30, 32, 33, 35, 50, 51, 111};
  return std::ranges::count(kCauses, nas::Number(cause)) > 0;
}

constexpr std::string_view kPermanentOnAndroid =
    "Android 14 treats this cause as permanent unless a timer comes with it, and stops asking for "
    "the APN";

// Runs the model, for a UE that has failed `failures` times before.
absl::Duration WaitAfterAttach(const Reaction& reaction, UeCircumstances circumstances,
                               int failures, double draw) {
  circumstances.in_attach = true;
  const UeRequest request{.circumstances = circumstances};
  const absl::Time now = absl::UnixEpoch();
  Ue ue;
  for (int i = 0; i < failures; ++i) {
    ue.Rejected(request, Reaction{.attempt = Reaction::Attempt::kCounted}, now, draw);
  }
  ue.Rejected(request, reaction, now, draw);
  return ue.NextAttempt(request, now) - now;
}

// 5.5.1.2.6 d: the UE returns when both the hold and the wait after a failed attach are over.
void AddFailedAttach(Reaction& reaction, const UeCircumstances& ue) {
  const absl::Duration first = WaitAfterAttach(reaction, ue, 0, 0);
  const absl::Duration latest = std::max(WaitAfterAttach(reaction, ue, 0, 1),
                                         WaitAfterAttach(reaction, ue, kAttachAttempts - 1, 1));
  v1::UeForecast& forecast = reaction.words;
  if (first == reaction.shortest && latest == reaction.longest) return;

  std::string& summary = *forecast.mutable_summary();
  absl::StrAppendFormat(&summary, ". The attach has failed, so the UE tries again after %s",
                        nas::Describe(first));
  if (latest > std::max(first, reaction.longest)) {
    absl::StrAppendFormat(&summary, ", or after %s (T3402) once it counts five failures",
                          nas::Describe(latest));
  }
  if (forecast.retry() == v1::RETRY_ANY_TIME) {
    forecast.set_retry(v1::RETRY_AFTER_WAIT);
    forecast.add_freed_by("the end of the wait");
    forecast.add_freed_by("switching off");
  }
  SetSeconds(first, *forecast.mutable_min_wait());
  if (latest != absl::InfiniteDuration()) SetSeconds(latest, *forecast.mutable_max_wait());
}

const nas::Reject* EsmRejectIn(const nas::Downlink& message) {
  if (const auto* attach = std::get_if<nas::AttachReject>(&message)) return &attach->reject;
  return std::get_if<nas::Reject>(&message);
}

}  // namespace

using enum Reaction::Hold;

bool Ue::RunningTimer::Holds(const UeRequest& request) const {
  const UeCircumstances& asking = request.circumstances;
  if (asking.high_priority_access && !binds_high_priority) return false;
  // 6.5.5: dual priority.
  if (low_priority && !asking.low_priority && (kind == kT3396 || kind == kT3346)) return false;
  switch (kind) {
    case kT3396: return apn == request.apn && request.procedure != nas::Procedure::kPdnDisconnect;
    case kBackOff: return apn == request.apn && procedure == request.procedure;
    default: return true;
  }
}

void Ue::Rejected(const UeRequest& request, std::string_view nas_message, absl::Time now,
                  double draw) {
  if (const auto message = nas::ReadDownlink(nas_message)) {
    Rejected(request, React(*message, request.circumstances), now, draw);
  }
}

void Ue::Rejected(const UeRequest& request, const Reaction& reaction, absl::Time now, double draw) {
  if (reaction.t3402) t3402_ = *reaction.t3402;
  CountFailedAttach(reaction.attempt, reaction.discarded ? now + kT3410 : now);
  if (reaction.hold == kNone) return;

  std::erase_if(timers_, [&](const RunningTimer& timer) {
    return timer.end <= now || (timer.kind == reaction.hold && timer.apn == request.apn &&
                                (timer.kind != kBackOff || timer.procedure == request.procedure));
  });
  absl::Duration length = reaction.shortest;
  if (reaction.longest > length) length += (reaction.longest - length) * draw;
  const bool binds_high_priority =
      reaction.hold == kForbiddenArea ||
      reaction.words.cause_as_read() == v1::ESM_CAUSE_APN_NOT_SUPPORTED_IN_RAT_AND_PLMN;
  timers_.push_back({reaction.hold, request.procedure, request.circumstances.low_priority,
                     binds_high_priority, std::string(request.apn), now + length});
}

// 5.5.1.2.6 d.
void Ue::CountFailedAttach(Reaction::Attempt attempt, absl::Time now) {
  using enum Reaction::Attempt;
  if (attempt == kNoAttach) return;
  t3411_end_ = t3402_end_ = absl::InfinitePast();
  if (attempt == kReset) {
    failed_attaches_ = 0;
  } else if (attempt == kLast || (attempt == kCountedOrLast && gives_up_at_once_) ||
             ++failed_attaches_ == kAttachAttempts) {
    // 5.5.1.1: the count starts over when T3402 ends.
    failed_attaches_ = 0;
    t3402_end_ = now + t3402_;
  } else {
    t3411_end_ = now + kT3411;
  }
}

void Ue::Accepted(const UeRequest& request) {
  if (request.circumstances.in_attach) {
    CountFailedAttach(Reaction::Attempt::kReset, absl::InfinitePast());
    // 5.3.6: an ATTACH ACCEPT with no value restores the default.
    t3402_ = kDefaultT3402;
  }
  if (request.circumstances.emergency || request.procedure == nas::Procedure::kPdnDisconnect) {
    return;
  }
  // 6.4.1.3, 6.4.2.3, 6.4.3.3.
  std::erase_if(timers_, [&](const RunningTimer& timer) {
    return timer.kind == kT3396 && timer.apn == request.apn;
  });
}

absl::Time Ue::NextAttempt(const UeRequest& request, absl::Time now) const {
  const UeCircumstances& asking = request.circumstances;
  if (asking.emergency) return now;
  absl::Time next = now;
  if (asking.in_attach) {
    next = std::max(next, t3411_end_);
    // 5.2.2.3.3.
    if (!asking.high_priority_access) next = std::max(next, t3402_end_);
  }
  for (const RunningTimer& timer : timers_) {
    if (timer.Holds(request)) next = std::max(next, timer.end);
  }
  return next;
}

v1::UeForecast Forecast(const nas::Downlink& reject, const UeCircumstances& ue) {
  Reaction reaction = React(reject, ue);
  if (reaction.attempt != Reaction::Attempt::kNoAttach) AddFailedAttach(reaction, ue);
  const nas::Reject* esm = EsmRejectIn(reject);
  if (esm != nullptr && esm->procedure == nas::Procedure::kPdnConnectivity && !ue.emergency &&
      !reaction.discarded && !esm->ies.back_off && IsPermanentOnAndroid(esm->cause)) {
    reaction.words.add_notes(std::string(kPermanentOnAndroid));
  }
  return std::move(reaction.words);
}

}  // namespace esm::policy
