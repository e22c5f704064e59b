// Turns the finding of the steps into a response, and into what is to be remembered.
#include <algorithm>

#include "nas/downlink.h"
#include "policy/api/values.h"
#include "policy/gate/gate.h"
#include "policy/state/back_off.h"
#include "policy/steps/steps.h"
#include "policy/ue/ue.h"

namespace esm::policy {
namespace {

using enum nas::Cause;

struct ChosenTimer {
  nas::Timer3 timer;
  // Static text, for the explanation.
  std::string_view origin;
  const BackOffChoice* choice = nullptr;
  bool from_record = false;
  // Sent in place of `timer`.
  std::optional<nas::Timer2> t3346;

  bool escalates() const { return choice != nullptr && choice->steps.size() > 1; }
};

std::optional<RecordChange> ChangeTo(const std::optional<Record>& record, const Case& c,
                                     const Target& target, const Past& past) {
  if (record == past.record || !c.CanHaveRecord(target) || c.source().dry_run()) {
    return std::nullopt;
  }
  return RecordChange{*c.request.imsi, target.apn, record};
}

void ApplyOperatorsCause(const Case& c, Objection& objection) {
  const auto own = c.policy.check_causes.find(objection.check);
  if (objection.rule != nullptr || objection.refusal || own == c.policy.check_causes.end()) return;
  if (own->second == kInsufficientResources && PassesCongestion(c.message().procedure)) return;
  objection.cause = own->second;
}

// 6.5.1.4.3: a UE does not expect #66 at an attach with no APN, and has no name to block.
void ReplaceUnexpectedCause(const Case& c, Objection& objection) {
  if (objection.cause != kApnNotSupportedInRatAndPlmn || !c.message().in_attach ||
      !c.message().apn.empty()) {
    return;
  }
  objection.cause = kMissingOrUnknownApn;
  c.notes.Explain("cause: #27 stands in for #66, since the attach names no APN (6.5.1.4.3)");
}

// The record as it was before this request, of which an earlier copy may have taken a step.
std::optional<Record> RecordBefore(const Past& past) {
  std::optional<Record> record = past.record;
  if (record && record->rejects > 0 && past.already_paid().escalation) --record->rejects;
  return record;
}

DurationRange Raise(DurationRange range, absl::Duration least, const Objection& objection) {
  if (least <= range.min) return range;
  // All who wait for one gateway have the same end, and must not all return at it.
  const absl::Duration spread =
      objection.check == Check::kGatewayCongestion ? range.max - range.min : absl::ZeroDuration();
  range = {least, std::max(range.max, least + spread)};
  if (objection.cause == kInsufficientResources) range.max = std::min(range.max, kLongestT3396);
  return range;
}

std::optional<ChosenTimer> ChooseTimer(const Case& c, const Past& past, const Objection& objection,
                                       const IeChoice& ies) {
  absl::Duration least = objection.at_least;
  if (objection.cause == kInsufficientResources) {
    least = std::min(least, kLongestT3396);
    // A fresh timer would lengthen the wait with each retry.
    const auto left = TimeLeft(past.record, c.message().low_priority, c.moment.now);
    if (left && *left >= least) {
      return ChosenTimer{nas::Timer3::AtLeast(*left), "the time left", nullptr, true};
    }
  }
  if (objection.check == Check::kDeviceLimit) {
    return ChosenTimer{nas::Timer3::AtLeast(least), "until the device may ask again"};
  }
  if (objection.refusal && objection.refusal->timer) {
    return ChosenTimer{*objection.refusal->timer, "paced to when there is room"};
  }

  const BackOffChoice& choice = objection.refusal ? CongestionBackOff(c.policy) : ies.back_off;
  const std::optional<DurationRange> step = NextStep(choice, objection.cause, RecordBefore(past));
  if (!step && least == absl::ZeroDuration()) return std::nullopt;
  const DurationRange range = step.value_or(DurationRange());
  return ChosenTimer{DrawTimer<nas::Timer3>(Raise(range, least, objection), c.moment.timer_draw()),
                     least > range.min ? "no less than the gateway's" : "by the policy", &choice};
}

Situation SituationOf(const Case& c, nas::Cause cause) {
  // Where only the lower layers say emergency, congestion still must not hold the UE (5.3.9).
  const bool emergency_access =
      cause == kInsufficientResources &&
      c.source().access().establishment_cause() == v1::ESTABLISHMENT_CAUSE_EMERGENCY;
  return {c.policy.release, c.message().procedure, c.request.emergency() || emergency_access,
          c.request.high_priority_access()};
}

// What the record becomes once `chosen` is sent.
std::optional<Record> RecordAfter(const Case& c, const Past& past, const Objection& objection,
                                  const ChosenTimer& chosen) {
  if (chosen.from_record && past.record) {
    return AfterClockStep(*past.record, c.moment.now).value_or(*past.record);
  }
  SentTimer sent{objection.cause, chosen.timer, chosen.choice, c.message().low_priority,
                 c.source().access().unprotected()};
  if (objection.refusal) {
    sent.booking = objection.refusal->booking;
    sent.booking_lasts = objection.refusal->booking_lasts;
  }
  sent.t3346 = chosen.t3346;
  sent.after_failure = c.source().has_failure();
  return Remember(sent, chosen.escalates() ? RecordBefore(past) : past.record, c.moment.now);
}

void ExplainIes(const Case& c, const std::optional<ChosenTimer>& chosen, const Gated& gated) {
  if (gated.back_off_withheld) {
    c.notes.Explain("back-off timer: withheld: %s", gated.back_off_withheld->ToString());
  } else if (chosen) {
    c.notes.Explain("back-off timer: %s, %s", nas::Describe(chosen->timer.duration()),
                    chosen->origin);
  } else {
    c.notes.Explain("back-off timer: none, as the policy has none");
  }
  if (gated.re_attempt_withheld) {
    c.notes.Explain("re-attempt indicator: withheld: %s", gated.re_attempt_withheld->ToString());
  } else {
    c.notes.Explain("re-attempt indicator: %s",
                    gated.ies.re_attempt ? "by the policy" : "none, as the policy has none");
  }
}

// What a reject has told the UE.
struct Told {
  // Empty: no timer to remember.
  std::optional<ChosenTimer> timer;
  Gated gated;
};

Told Reject(const Case& c, const Past& past, const Objection& objection,
            v1::DecideResponse& response) {
  nas::Reject reject{c.message().procedure, c.message().pti, objection.cause};
  // TS 23.401 4.3.7.4.2.3.
  if (const auto t3346 = objection.refusal ? objection.refusal->t3346 : std::nullopt) {
    WriteReject(reject, response);
    RejectAttach(c, nas::MobilityReject::kCongestion, response, t3346);
    return {ChosenTimer{.timer = nas::Timer3::AtLeast(t3346->duration()),
                        .from_record = objection.check == Check::kStoredBackOff,
                        .t3346 = t3346}};
  }
  const IeChoice& ies =
      objection.rule != nullptr ? objection.rule->ies : IesFor(c.policy, objection.cause);
  if (const uint8_t emm_cause = EmmCauseFor(c, objection, ies);
      c.message().in_attach && emm_cause != nas::AttachReject::kEsmFailure) {
    // The UE goes by the EMM cause, and never sees an ESM timer.
    WriteReject(reject, response);
    RejectAttach(c, emm_cause, response);
    return {};
  }

  const std::optional<ChosenTimer> chosen = ChooseTimer(c, past, objection, ies);
  nas::RetryIes wanted{.re_attempt = ies.re_attempt};
  if (chosen) wanted.back_off = chosen->timer;
  const Gated gated = Gate(objection.cause, wanted, SituationOf(c, objection.cause));
  if (c.notes.explaining()) ExplainIes(c, chosen, gated);
  reject.ies = gated.ies;
  WriteReject(reject, response);
  if (c.message().in_attach) {
    RejectAttachAround(c, reject, response);
  } else {
    ExplainUeReaction(c, reject, response);
  }
  return {gated.ies.back_off ? chosen : std::nullopt, gated};
}

void Accept(const Case& c, const Target& target, const Ruling& ruling,
            v1::DecideResponse& response) {
  const auto& [pdn_type, cause] = ruling.grant;
  response.set_verdict(v1::VERDICT_ACCEPT);
  if (pdn_type) response.set_pdn_type(static_cast<v1::PdnType>(*pdn_type));
  if (cause) response.set_esm_cause(ToApi(*cause));
  if (ruling.replaces != nullptr) {
    response.set_replaces_bearer_id(ruling.replaces->default_bearer_id());
  }
  if (!target.replaced_apn.empty()) response.set_activation_apn(c.message().apn);
  if (c.notes.explaining()) {
    c.notes.Explain("accept%s", cause ? ", with " + nas::Describe(*cause) : "");
  }
}

}  // namespace

Written WriteRuling(const Case& c, const Target& target, const Past& past, const Ruling& ruling,
                    v1::DecideResponse& response) {
  Written written{{.rule = ruling.rule, .apn = target.entry}, ruling.charges};
  Outcome& outcome = written.outcome;
  if (!ruling.objection) {
    outcome.check = ruling.accepted_by;
    outcome.decided_by_rule = ruling.rule != nullptr;
    Accept(c, target, ruling, response);
    // 6.4.1.3, 6.4.2.3: the activation that follows ends the UE's T3396.
    if (c.Is(nas::Procedure::kPdnConnectivity) || c.Is(nas::Procedure::kBearerResourceAllocation)) {
      outcome.change = ChangeTo(AfterAccept(past.record), c, target, past);
    }
    return written;
  }

  Objection objection = *ruling.objection;
  ApplyOperatorsCause(c, objection);
  ReplaceUnexpectedCause(c, objection);
  outcome.check = objection.check;
  outcome.decided_by_rule = objection.rule != nullptr;
  if (c.notes.explaining()) {
    c.notes.Explain("%s: %s: reject with %s", outcome.decided_by(), objection.reason,
                    nas::Describe(objection.cause));
  }
  if (objection.refusal && objection.refusal->capacity != nullptr) {
    outcome.capacity = objection.refusal->capacity;
    response.set_capacity(outcome.capacity->name);
    c.notes.Explain("capacity: %s has no room", outcome.capacity->name);
  }
  const auto [timer, gated] = Reject(c, past, objection, response);
  outcome.back_off_withheld = gated.back_off_withheld;
  outcome.re_attempt_withheld = gated.re_attempt_withheld;
  if (timer) {
    outcome.change = ChangeTo(RecordAfter(c, past, objection, *timer), c, target, past);
    outcome.from_record = timer->from_record && past.record;
    written.charges.escalation = timer->escalates();
  }
  return written;
}

void ExplainUeReaction(const Case& c, const nas::Downlink& reject, v1::DecideResponse& response) {
  if (!c.notes.explaining()) return;
  *response.mutable_explanation()->mutable_ue_forecast() =
      Forecast(reject, CircumstancesOf(c.request));
}

}  // namespace esm::policy
