#include "policy/ue/reaction.h"

#include <string>
#include <string_view>
#include <utility>
#include <variant>

#include "absl/strings/str_format.h"
#include "policy/api/values.h"

namespace esm::policy {
namespace {

using enum nas::Cause;
using enum nas::Procedure;

constexpr std::string_view kSwitchOff = "switching off";
constexpr std::string_view kUsimRemoval = "removing the USIM";
constexpr std::string_view kExpiry = "the end of the wait";

// 9.9.4.4: a UE reads a cause that it does not know as #34.
nas::Cause CauseAsRead(nas::Cause cause, uint32_t release) {
  const bool after_release_9 = cause == kIpv4v6OnlyAllowed || cause == kNonIpOnlyAllowed ||
                               cause == kMaximumEpsBearersReached ||
                               cause == kApnNotSupportedInRatAndPlmn ||
                               cause == kMultipleAccessesNotAllowed;
  const bool unknown = !nas::CauseFromNumber(nas::Number(cause)) ||
                       (after_release_9 && release <= 9) ||
                       (cause == kEthernetOnlyAllowed && release <= 15);
  return unknown ? kServiceOptionOutOfOrder : cause;
}

void Wait(Reaction& reaction, Reaction::Hold hold, absl::Duration min, absl::Duration max,
          std::string summary) {
  reaction.hold = hold;
  reaction.shortest = min;
  reaction.longest = max;
  reaction.words.set_summary(std::move(summary));
  if (min == absl::InfiniteDuration()) return reaction.words.set_retry(v1::RETRY_AFTER_SWITCH_OFF);
  reaction.words.set_retry(v1::RETRY_AFTER_WAIT);
  SetSeconds(min, *reaction.words.mutable_min_wait());
  SetSeconds(max, *reaction.words.mutable_max_wait());
  reaction.words.add_freed_by(std::string(kExpiry));
}

// Follows a UE through the clauses on an ESM reject (6.5.1.4, 6.5.2.4, 6.5.3.4, 6.5.4.4).
class SessionManagement {
 public:
  SessionManagement(const nas::Reject& reject, const UeCircumstances& ue, Reaction& reaction)
      : reject_(reject),
        ue_(ue),
        release_(ue.release.value_or(UINT32_MAX)),
        reaction_(reaction),
        forecast_(reaction.words) {}

  void Run() {
    ReadAsUe();
    if (!nas::IsUsablePti(reject_.pti)) {
      Free("The UE ignores a reject with this PTI (7.3.1)");
    } else if (reject_.procedure == kPdnDisconnect) {
      Free(reject_.cause == kLastPdnDisconnectionNotAllowed
               ? "The UE keeps the connection (6.5.2.4)"
               : "The UE drops the connection on its own (6.5.2.4)");
    } else if (!AsksForChange()) {
      BackOff();
    }
  }

 private:
  bool connectivity() const { return reject_.procedure == kPdnConnectivity; }

  void ReadAsUe() {
    const nas::Cause sent = reject_.cause;
    reject_.cause = CauseAsRead(sent, release_);
    forecast_.set_cause_as_read(ToApi(reject_.cause));
    if (reject_.cause != sent) {
      forecast_.add_ignored(absl::StrFormat("#%d, which it reads as #34", nas::Number(sent)));
    }
    if (release_ <= 9) IgnoreBothIes("which its release does not know");
  }

  void IgnoreTimer(std::string_view why) {
    if (reject_.ies.back_off) forecast_.add_ignored(absl::StrFormat("the back-off timer, %s", why));
    reject_.ies.back_off.reset();
  }

  void IgnoreReAttempt(std::string_view why) {
    if (reject_.ies.re_attempt) {
      forecast_.add_ignored(absl::StrFormat("the Re-attempt indicator, %s", why));
    }
    reject_.ies.re_attempt.reset();
  }

  void IgnoreBothIes(std::string_view why) {
    IgnoreTimer(why);
    IgnoreReAttempt(why);
  }

  // 6.5.1.4.3: the causes after which the UE reads EPLMNC only.
  void ScopeToLte() {
    if (reject_.ies.re_attempt && !reject_.ies.re_attempt->other_rats_allowed) {
      forecast_.add_ignored("the RATC bit, with this cause");
    }
    ScopePlmns();
    forecast_.set_rats(v1::RAT_SCOPE_LTE);
  }

  void ScopePlmns() {
    const auto& re_attempt = reject_.ies.re_attempt;
    forecast_.set_plmns(re_attempt && !re_attempt->equivalent_plmns_allowed
                            ? v1::PLMN_SCOPE_SERVING_AND_EQUIVALENT
                            : v1::PLMN_SCOPE_SERVING);
  }

  // 6.3.6.
  void ScopeByReAttempt() {
    ScopePlmns();
    const auto& re_attempt = reject_.ies.re_attempt;
    if (!re_attempt) {
      forecast_.set_rats(v1::RAT_SCOPE_UE_SETTING);
    } else {
      forecast_.set_rats(re_attempt->other_rats_allowed ? v1::RAT_SCOPE_LTE : v1::RAT_SCOPE_ALL);
    }
  }

  void FreedBy(std::initializer_list<std::string_view> events) {
    for (const std::string_view event : events) forecast_.add_freed_by(std::string(event));
  }

  void Conclude(v1::Retry retry, std::string_view summary) {
    forecast_.set_retry(retry);
    forecast_.set_summary(std::string(summary));
  }

  void Free(std::string_view summary) { Conclude(v1::RETRY_ANY_TIME, summary); }

  // 6.5.1.4.3: the causes that no timer goes with. False for any other.
  bool AsksForChange() {
    const nas::Cause cause = reject_.cause;
    if (connectivity() && nas::NamesPdnType(cause)) {
      IgnoreTimer("with this cause");
      ScopeToLte();
      FreedBy({kSwitchOff, kUsimRemoval, "registering in a PLMN outside the hold"});
      Conclude(v1::RETRY_WITH_CHANGED_REQUEST,
               release_ >= 17 ? "The UE asks this APN only for the PDN type that the cause names"
                              : "The UE does not ask this APN for the same PDN type again");
      return true;
    }
    std::string_view summary;
    // Before release 17, #28 with a timer was an ordinary cause.
    if (connectivity() && cause == kUnknownPdnType && (release_ >= 17 || !reject_.ies.back_off)) {
      summary = "The UE may try another PDN type";
    } else if (connectivity() && cause == kPdnConnectionDoesNotExist) {
      summary = "The UE asks again with an initial request";
    } else if (cause == kInvalidEpsBearerIdentity &&
               reject_.procedure == kBearerResourceModification && !reject_.ies.back_off) {
      summary = "The UE drops that bearer on its own (6.5.4.6)";
    } else if (cause == kMaximumEpsBearersReached &&
               reject_.procedure != kBearerResourceModification) {
      summary = "The UE takes its present number of bearers as the limit of this PLMN";
    } else {
      return false;
    }
    IgnoreBothIes("with this cause");
    Conclude(v1::RETRY_WITH_CHANGED_REQUEST, summary);
    return true;
  }

  void BackOff() {
    const bool apn_unsupported = connectivity() && reject_.cause == kApnNotSupportedInRatAndPlmn;
    const auto& timer = reject_.ies.back_off;
    const bool lifted = timer && timer->duration() == absl::ZeroDuration() && !ue_.unprotected;
    if (ue_.emergency) {
      IgnoreBothIes("since nothing holds an emergency request back");
      Free("The UE may repeat an emergency request at once");
    } else if (ue_.high_priority_access && !apn_unsupported) {
      IgnoreBothIes("since no timer holds access classes 11 to 15 back");
      NoHold();
    } else if (apn_unsupported && !lifted) {
      ScopeToLte();
      Hold(timer.value_or(nas::Timer3::Deactivated()).duration(), "for this APN on LTE");
      FreedBy({kSwitchOff, kUsimRemoval});
    } else if (!timer) {
      NoTimer();
    } else if (lifted) {
      NoHold();
    } else if (reject_.cause == kInsufficientResources) {
      RunT3396(*timer);
    } else {
      ScopeByReAttempt();
      Hold(timer->duration(), "for this request to this APN");
      FreedBy({kSwitchOff, kUsimRemoval});
    }
  }

  void Hold(absl::Duration duration, std::string_view what) {
    const auto hold =
        reject_.cause == kInsufficientResources ? Reaction::Hold::kT3396 : Reaction::Hold::kBackOff;
    if (ue_.unprotected) {
      // TS 24.008 table 11.2c, note 1.
      if (reject_.ies.back_off) forecast_.add_ignored("the timer's value, which is not protected");
      Wait(reaction_, hold, absl::Minutes(10), absl::Minutes(30),
           absl::StrFormat("The UE draws its own wait of 10m to 30m %s", what));
    } else if (duration == absl::InfiniteDuration()) {
      Wait(reaction_, hold, duration, duration,
           absl::StrFormat("The UE is blocked until it is switched off, %s", what));
    } else {
      Wait(reaction_, hold, duration, duration,
           absl::StrFormat("The UE waits %s %s", nas::Describe(duration), what));
    }
  }

  // 6.5.1.4.2.
  void RunT3396(nas::Timer3 timer) {
    IgnoreReAttempt("with this cause");
    forecast_.set_plmns(v1::PLMN_SCOPE_ALL);
    forecast_.set_rats(v1::RAT_SCOPE_ALL);
    Hold(timer.duration(), "for any request to this APN (T3396)");
    FreedBy({"the network activating or modifying a bearer of this APN", kUsimRemoval});
    // A T3396 that runs outlasts a power cycle.
    if (forecast_.retry() == v1::RETRY_AFTER_SWITCH_OFF) FreedBy({kSwitchOff});
    if (ue_.low_priority) FreedBy({"asking with normal priority, if the UE has dual priority"});
  }

  // 6.5.1.4.3, 6.5.3.4.3, 6.5.4.4.3: no timer does not always mean no wait.
  void NoTimer() {
    IgnoreReAttempt("without a timer");
    const nas::Cause cause = reject_.cause;
    const bool has_default =
        cause == kServiceOptionNotSupported || cause == kServiceOptionNotSubscribed ||
        (connectivity() && (cause == kOperatorDeterminedBarring || cause == kMissingOrUnknownApn));
    if (!has_default || ue_.in_attach || release_ <= 9) {
      NoHold();
      return;
    }
    ScopeByReAttempt();
    Wait(reaction_, Reaction::Hold::kBackOff, absl::Minutes(12), absl::Minutes(12),
         "The UE waits its own 12m for this request to this APN, or at home its SM_RetryWaitTime");
    FreedBy({kSwitchOff, kUsimRemoval});
  }

  void NoHold() { Free(ue_.in_attach ? "No back-off runs" : "The UE may ask again at once"); }

  // As the UE takes it.
  nas::Reject reject_;
  UeCircumstances ue_;
  uint32_t release_;
  Reaction& reaction_;
  v1::UeForecast& forecast_;
};

// 5.5.1.2.5, cause #22.
void RunT3346(nas::Timer2 timer, const UeCircumstances& ue, Reaction& reaction) {
  constexpr auto kHold = Reaction::Hold::kT3346;
  v1::UeForecast& words = reaction.words;
  if (ue.emergency || ue.high_priority_access) {
    words.add_ignored("T3346, which holds back neither an emergency nor access classes 11 to 15");
    return;
  }
  if (ue.unprotected) {
    // TS 24.008 table 11.3a, note 7.
    words.add_ignored("the timer's value, which is not protected");
    Wait(reaction, kHold, absl::Minutes(15), absl::Minutes(30),
         "The UE draws its own wait of 15m to 30m for any request (T3346)");
  } else {
    Wait(reaction, kHold, timer.duration(), timer.duration(),
         absl::StrFormat("The UE waits %s for any request (T3346)",
                         nas::Describe(timer.duration())));
  }
  words.set_plmns(v1::PLMN_SCOPE_SERVING_AND_EQUIVALENT);
  words.set_rats(v1::RAT_SCOPE_ALL);
  words.add_freed_by("being paged");
  words.add_freed_by(std::string(kUsimRemoval));
  if (ue.low_priority) words.add_freed_by("asking with normal priority, if it has dual priority");
}

// 5.3.2: the UE empties its lists of forbidden tracking areas every 12 to 24 hours.
void ForbidTrackingArea(Reaction& reaction) {
  Wait(reaction, Reaction::Hold::kForbiddenArea, absl::Hours(12), absl::Hours(24),
       "The UE looks for another tracking area or RAT, and avoids this one until it next empties "
       "its list of forbidden ones, which it does every 12h to 24h");
  reaction.words.set_plmns(v1::PLMN_SCOPE_SERVING);
  reaction.words.set_rats(v1::RAT_SCOPE_LTE);
  for (const std::string_view event :
       {kSwitchOff, kUsimRemoval, std::string_view("reaching another tracking area")}) {
    reaction.words.add_freed_by(std::string(event));
  }
}

// 5.5.1.2.5 for the causes that we send, and 5.5.1.2.6 d for the rest.
void ReactToEmm(const nas::MobilityReject& reject, const nas::Reject* inner,
                const UeCircumstances& ue, Reaction& reaction) {
  using enum Reaction::Attempt;
  const uint8_t cause = reject.emm_cause;
  Reaction::Attempt attempt = kCounted;
  if (cause == nas::MobilityReject::kCongestion && reject.t3346 && reject.t3346->timed()) {
    attempt = kReset;
    RunT3346(*reject.t3346, ue, reaction);
  } else if (cause == nas::MobilityReject::kNoSuitableCells) {
    attempt = kReset;
    ForbidTrackingArea(reaction);
  } else if (cause == nas::AttachReject::kEsmFailure) {
    const bool asks_afresh = inner != nullptr && inner->cause == kPdnConnectionDoesNotExist;
    if (!ue.low_priority && !asks_afresh) attempt = kCountedOrLast;
    if (inner != nullptr) SessionManagement(*inner, ue, reaction).Run();
  } else if ((cause >= 95 && cause <= 97) || cause == 99 || cause == 111) {
    attempt = kLast;
  }
  if (reject.procedure != nas::MobilityProcedure::kAttach) return;
  reaction.attempt = attempt;
  if (reject.t3402 && !ue.unprotected) reaction.t3402 = reject.t3402->duration();
  if (reject.t3402 && ue.unprotected) reaction.words.add_ignored("T3402, which is not protected");
}

}  // namespace

Reaction React(const nas::Downlink& message, UeCircumstances ue) {
  const auto* esm = std::get_if<nas::Reject>(&message);
  std::optional<nas::MobilityReject> emm;
  if (const auto* attach = std::get_if<nas::AttachReject>(&message)) {
    esm = &attach->reject;
    emm = {nas::MobilityProcedure::kAttach, attach->emm_cause, std::nullopt, attach->t3402};
  } else if (const auto* bare = std::get_if<nas::MobilityReject>(&message)) {
    emm = *bare;
  } else if (esm != nullptr && ue.in_attach) {
    emm = {nas::MobilityProcedure::kAttach, nas::AttachReject::kEsmFailure};
  }
  ue.in_attach = emm && emm->procedure == nas::MobilityProcedure::kAttach;

  Reaction reaction;
  reaction.words.set_retry(v1::RETRY_ANY_TIME);
  reaction.words.set_summary("No back-off runs");
  // 4.4.4.2: only an EMM reject may be plain, and only until security mode has completed.
  if (ue.unprotected && (ue.secured || !emm)) {
    reaction.discarded = true;
    if (ue.in_attach) reaction.attempt = Reaction::Attempt::kCounted;
    if (esm != nullptr) reaction.words.set_cause_as_read(ToApi(esm->cause));
    reaction.words.set_summary(
        emm ? "The UE discards a plain message once security mode has completed (4.4.4.2)"
            : "The UE discards an unprotected ESM message, and repeats its request (4.4.4.2)");
  } else if (emm) {
    ReactToEmm(*emm, esm, ue, reaction);
  } else if (esm != nullptr) {
    SessionManagement(*esm, ue, reaction).Run();
  }
  return reaction;
}

}  // namespace esm::policy
