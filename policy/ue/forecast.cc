#include "policy/ue/forecast.h"

#include <algorithm>
#include <array>
#include <string>
#include <string_view>
#include <utility>
#include <variant>

#include "absl/strings/str_format.h"
#include "nas/cause.h"
#include "policy/api/values.h"
#include "policy/ue/ue.h"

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
