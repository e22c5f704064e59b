// The ATTACH REJECT: its cause and its timers (5.5.1.2.5).
#include <algorithm>

#include "nas/downlink.h"
#include "policy/api/values.h"
#include "policy/gate/gate.h"
#include "policy/state/back_off.h"
#include "policy/steps/steps.h"
#include "policy/ue/ue.h"

namespace esm::policy {
namespace {

using Emm = nas::MobilityReject;

bool IsEmergencyAttach(const Case& c) {
  return c.request.emergency() ||
         c.source().access().establishment_cause() == v1::ESTABLISHMENT_CAUSE_EMERGENCY;
}

// A UE may count five failures at its first #19, and then waits T3402 beside its back-off timer
// (5.5.1.2.6 d). With one that is no longer, it is back when the operator meant it to be.
std::optional<nas::Timer2> ChooseT3402(const Case& c, std::optional<nas::Timer3> back_off) {
  // 5.3.6: the UE would not use it.
  if (c.source().access().unprotected()) return std::nullopt;
  if (!c.policy.t3402.follows_back_off) return c.policy.t3402.fixed;
  if (!back_off || !back_off->timed()) return std::nullopt;
  return nas::Timer2::AtMost(std::clamp(back_off->duration(), kT3411, kDefaultT3402));
}

EmmTimers PassGate(const Case& c, const EmmTimers& wanted) {
  const GatedEmm gated = Gate(wanted, {.release = c.policy.release,
                                       .emergency = IsEmergencyAttach(c),
                                       .high_priority_access = c.request.high_priority_access()});
  if (!c.notes.explaining()) return gated.timers;
  if (gated.withheld) c.notes.Explain("EMM timers: withheld: %s", gated.withheld->ToString());
  if (const auto& timer = gated.timers.t3346) {
    c.notes.Explain("T3346: %s (5.5.1.2.5)", nas::Describe(timer->duration()));
  }
  if (const auto& timer = gated.timers.t3402) {
    c.notes.Explain("T3402: %s, for a UE that counts five failures (5.5.1.2.6 d)",
                    nas::Describe(timer->duration()));
  }
  return gated.timers;
}

bool IsNbIot(const Case& c) { return c.source().access().rat() == v1::RAT_NB_IOT; }

// 5.5.1.2.2: ESM has nothing to refuse, but the subscription may still bar the attach.
Check AnswerAttachWithoutPdn(const Case& c, v1::DecideResponse& response) {
  if (const Finding finding = CheckBarring(c, Target());
      finding && finding->check == Check::kBarring) {
    response.set_esm_cause(ToApi(finding->cause));
    c.notes.Explain("barring: %s", finding->reason);
    // TS 29.272 annex A gives #15 for a barred subscriber.
    RejectAttach(c, IsNbIot(c) ? Emm::kCongestion : Emm::kNoSuitableCells, response);
    return Check::kBarring;
  }
  // The rules are tried with no notes, as for a request for the default APN.
  const Case trial{c.request, c.policy, c.state, c.moment};
  if (const Finding finding = CheckRule(MatchRule(trial, ResolveApn(trial)))) {
    c.notes.Warn(
        absl::StrFormat("this attach asks for no connection, and passes the rule \"%s\", which "
                        "would have refused one with #%d",
                        finding->rule->name, nas::Number(finding->cause)));
  }
  response.set_verdict(v1::VERDICT_ACCEPT);
  c.notes.Explain("accept");
  return Check::kNotARequest;
}

}  // namespace

uint8_t EmmCauseFor(const Case& c, const Objection& objection, const IeChoice& ies) {
  if (objection.check == Check::kBarring && IsNbIot(c)) return Emm::kCongestion;
  return IsEmergencyAttach(c) ? nas::AttachReject::kEsmFailure : ies.emm_cause;
}

void RejectAttachAround(const Case& c, const nas::Reject& reject, v1::DecideResponse& response) {
  const nas::AttachReject message{
      .reject = reject, .t3402 = PassGate(c, {.t3402 = ChooseT3402(c, reject.ies.back_off)}).t3402};
  WriteAttachReject(message, response);
  ExplainUeReaction(c, message, response);
}

void RejectAttach(const Case& c, uint8_t emm_cause, v1::DecideResponse& response,
                  std::optional<nas::Timer2> t3346) {
  c.notes.Explain("attach: reject with EMM cause #%d, and no ESM message (5.5.1.2.5)", emm_cause);
  EmmTimers wanted;
  if (emm_cause == Emm::kCongestion) {
    wanted.t3346 =
        t3346.value_or(DrawTimer<nas::Timer2>(c.policy.mobility_back_off, c.moment.timer_draw()));
  } else if (emm_cause != Emm::kNoSuitableCells) {
    wanted.t3402 = ChooseT3402(c, std::nullopt);
  }
  const EmmTimers timers = PassGate(c, wanted);
  const Emm message{nas::MobilityProcedure::kAttach, emm_cause, timers.t3346, timers.t3402};
  WriteAttachReject(message, response);
  ExplainUeReaction(c, message, response);
}

Check AnswerAttachWithoutRequest(const Case& c, v1::DecideResponse& response) {
  const nas::Uplink& message = c.message();
  if (message.kind == nas::UplinkKind::kDummy) return AnswerAttachWithoutPdn(c, response);
  // 5.5.1.2.7 b, 7.5.2: the container is a mandatory part of the ATTACH REQUEST.
  const bool unreadable = message.kind == nas::UplinkKind::kUnreadable;
  const Check check = unreadable ? Check::kUnreadable : Check::kUnexpectedMessage;
  const std::string_view fault =
      unreadable ? message.fault : "it is no PDN CONNECTIVITY REQUEST or ESM DUMMY MESSAGE";
  c.notes.Warn(absl::StrFormat("the ESM container of the attach is of no use: %s", fault));
  c.notes.Explain("%s: %s", Name(check), fault);
  RejectAttach(c, Emm::kInvalidMandatoryInformation, response);
  return check;
}

}  // namespace esm::policy
