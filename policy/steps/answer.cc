// Turns the finding of the steps into a response, and into what is to be remembered.
#include <algorithm>

#include "nas/downlink.h"
#include "policy/api/values.h"
#include "policy/gate/exemption.h"
#include "policy/gate/gate.h"
#include "policy/state/back_off.h"
#include "policy/steps/steps.h"
#include "policy/ue/forecast.h"

namespace esm::policy {
namespace {

constexpr nas::Cause kCongestion = nas::Cause::kInsufficientResources;

struct ChosenTimer {
  nas::Timer3 timer;
  // Static text, for the explanation.
  std::string_view origin;
  const BackOffChoice* choice = nullptr;
  bool from_record = false;
  // Sent in place of `timer`.
  std::optional<nas::Timer2> t3346;
};

void Store(Case& c, const std::optional<Record>& record) {
  if (record == c.record || !c.CanHaveRecord() || c.source().dry_run()) return;
  c.outcome.change = RecordChange{*c.request.imsi, c.apn, record};
}

void ApplyOperatorsCause(Case& c, Objection& objection) {
  const auto own = c.policy.check_causes.find(objection.check);
  if (objection.rule != nullptr || objection.refusal || own == c.policy.check_causes.end()) return;
  if (own->second == kCongestion && PassesCongestion(c.message().procedure)) return;
  objection.cause = own->second;
}

// 6.5.1.4.3: a UE does not expect #66 at an attach with no APN, and has no name to block.
void ReplaceUnexpectedCause(Case& c, Objection& objection) {
  if (objection.cause != nas::Cause::kApnNotSupportedInRatAndPlmn || !c.message().in_attach ||
      !c.message().apn.empty()) {
    return;
  }
  objection.cause = nas::Cause::kMissingOrUnknownApn;
  c.Explain("cause: #27 stands in for #66, since the attach names no APN (6.5.1.4.3)");
}

// The record as it was before this request, of which an earlier copy may have taken a step.
std::optional<Record> RecordBefore(const Case& c) {
  std::optional<Record> record = c.record;
  if (record && record->rejects > 0 && c.already_paid().escalation) --record->rejects;
  return record;
}

DurationRange Raise(DurationRange range, absl::Duration least, const Objection& objection) {
  if (least <= range.min) return range;
  // All who wait for one gateway have the same end, and must not all return at it.
  const absl::Duration spread =
      objection.check == Check::kGatewayCongestion ? range.max - range.min : absl::ZeroDuration();
  range = {least, std::max(range.max, least + spread)};
  if (objection.cause == kCongestion) range.max = std::min(range.max, kLongestT3396);
  return range;
}

std::optional<ChosenTimer> ChooseTimer(const Case& c, const Objection& objection,
                                       const IeChoice& ies) {
  absl::Duration least = objection.at_least;
  if (objection.cause == kCongestion) {
    least = std::min(least, kLongestT3396);
    // A fresh timer would lengthen the wait with each retry.
    const auto left = TimeLeft(c.record, c.message().low_priority, c.moment.now);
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
  const std::optional<DurationRange> step = NextStep(choice, objection.cause, RecordBefore(c));
  if (!step && least == absl::ZeroDuration()) return std::nullopt;
  const DurationRange range = step.value_or(DurationRange());
  return ChosenTimer{DrawTimer<nas::Timer3>(Raise(range, least, objection), c.moment.timer_draw()),
                     least > range.min ? "no less than the gateway's" : "by the policy", &choice};
}

Situation SituationOf(const Case& c, nas::Cause cause) {
  // Where only the lower layers say emergency, congestion still must not hold the UE (5.3.9).
  const bool emergency_access = cause == kCongestion && c.source().access().establishment_cause() ==
                                                            v1::ESTABLISHMENT_CAUSE_EMERGENCY;
  return {c.policy.release, c.message().procedure, c.request.emergency() || emergency_access,
          c.request.high_priority_access()};
}

void RememberTimer(Case& c, const Objection& objection, const ChosenTimer& chosen) {
  if (chosen.from_record && c.record) {
    c.outcome.from_record = true;
    if (const auto moved = AfterClockStep(*c.record, c.moment.now)) Store(c, moved);
    return;
  }
  SentTimer sent{objection.cause, chosen.timer, chosen.choice, c.message().low_priority,
                 c.source().access().unprotected()};
  if (objection.refusal) {
    sent.booking = objection.refusal->booking;
    sent.booking_lasts = objection.refusal->booking_lasts;
  }
  sent.t3346 = chosen.t3346;
  sent.after_failure = c.source().has_failure();
  c.charges.escalation = chosen.choice != nullptr && chosen.choice->steps.size() > 1;
  Store(c, Remember(sent, c.charges.escalation ? RecordBefore(c) : c.record, c.moment.now));
}

void ExplainIes(Case& c, const std::optional<ChosenTimer>& chosen, const Gated& gated) {
  if (gated.back_off_withheld) {
    c.Explain("back-off timer: withheld: %s", gated.back_off_withheld->ToString());
  } else if (chosen) {
    c.Explain("back-off timer: %s, %s", nas::Describe(chosen->timer.duration()), chosen->origin);
  } else {
    c.Explain("back-off timer: none, as the policy has none");
  }
  if (gated.re_attempt_withheld) {
    c.Explain("re-attempt indicator: withheld: %s", gated.re_attempt_withheld->ToString());
  } else {
    c.Explain("re-attempt indicator: %s",
              gated.ies.re_attempt ? "by the policy" : "none, as the policy has none");
  }
}

nas::Reject RejectWithIes(Case& c, const Objection& objection, const IeChoice& ies) {
  const std::optional<ChosenTimer> chosen = ChooseTimer(c, objection, ies);
  nas::RetryIes wanted{.re_attempt = ies.re_attempt};
  if (chosen) wanted.back_off = chosen->timer;

  const Gated gated = Gate(objection.cause, wanted, SituationOf(c, objection.cause));
  if (chosen && gated.ies.back_off) RememberTimer(c, objection, *chosen);
  c.outcome.back_off_withheld = gated.back_off_withheld;
  c.outcome.re_attempt_withheld = gated.re_attempt_withheld;
  if (c.explaining()) ExplainIes(c, chosen, gated);
  return {c.message().procedure, c.message().pti, objection.cause, gated.ies};
}

// TS 23.401 4.3.7.4.2.3.
nas::Downlink RejectWithT3346(Case& c, const Objection& objection, nas::Timer2 t3346) {
  RememberTimer(c, objection,
                {.timer = nas::Timer3::AtLeast(t3346.duration()),
                 .from_record = objection.check == Check::kStoredBackOff,
                 .t3346 = t3346});
  WriteReject({c.message().procedure, c.message().pti, objection.cause}, c.response);
  return RejectAttach(c, nas::MobilityReject::kCongestion, t3346);
}

void NameCapacity(Case& c, const Capacity& capacity) {
  c.outcome.capacity = &capacity;
  c.response.set_capacity(capacity.name);
  c.Explain("capacity: %s has no room", capacity.name);
}

}  // namespace

void Accept(Case& c) {
  c.response.set_verdict(v1::VERDICT_ACCEPT);
  if (c.grant.pdn_type) c.response.set_pdn_type(static_cast<v1::PdnType>(*c.grant.pdn_type));
  if (c.grant.cause) c.response.set_esm_cause(ToApi(*c.grant.cause));
  if (c.grant.replaces != nullptr) {
    c.response.set_replaces_bearer_id(c.grant.replaces->default_bearer_id());
  }
  if (!c.replaced_apn.empty()) c.response.set_activation_apn(c.message().apn);
  // 6.4.1.3, 6.4.2.3: the activation that follows ends the UE's T3396.
  if (c.Is(nas::Procedure::kPdnConnectivity) || c.Is(nas::Procedure::kBearerResourceAllocation)) {
    Store(c, AfterAccept(c.record));
  }
  if (c.explaining()) {
    c.Explain("accept%s", c.grant.cause ? ", with " + nas::Describe(*c.grant.cause) : "");
  }
}

void Reject(Case& c, Objection objection) {
  ApplyOperatorsCause(c, objection);
  ReplaceUnexpectedCause(c, objection);
  c.outcome.check = objection.check;
  c.outcome.decided_by_rule = objection.rule != nullptr;
  if (c.explaining()) {
    c.Explain("%s: %s: reject with %s", c.outcome.decided_by(), objection.reason,
              nas::Describe(objection.cause));
  }
  if (const std::optional<Refusal>& refusal = objection.refusal) {
    if (refusal->capacity != nullptr) NameCapacity(c, *refusal->capacity);
    if (refusal->t3346) return ExplainUeReaction(c, RejectWithT3346(c, objection, *refusal->t3346));
  }

  const IeChoice& ies =
      objection.rule != nullptr ? objection.rule->ies : IesFor(c.policy, objection.cause);
  const bool in_attach = c.message().in_attach;
  if (const uint8_t emm_cause = EmmCauseFor(c, objection, ies);
      in_attach && emm_cause != nas::AttachReject::kEsmFailure) {
    // The UE goes by the EMM cause, and never sees an ESM timer.
    WriteReject({c.message().procedure, c.message().pti, objection.cause}, c.response);
    return ExplainUeReaction(c, RejectAttach(c, emm_cause));
  }
  const nas::Reject reject = RejectWithIes(c, objection, ies);
  WriteReject(reject, c.response);
  ExplainUeReaction(c, in_attach ? RejectAttachAround(c, reject) : reject);
}

void ExplainUeReaction(Case& c, const nas::Downlink& reject) {
  if (!c.explaining()) return;
  *c.response.mutable_explanation()->mutable_ue_forecast() =
      Forecast(reject, CircumstancesOf(c.request));
}

}  // namespace esm::policy
