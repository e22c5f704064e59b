// The order of a decision: the first step that objects gives the cause.
#include "policy/decision/decide.h"

#include "policy/steps/steps.h"

namespace esm::policy {
namespace {

using enum nas::Procedure;

// 6.5.1.1: no barring, subscription, rule, bearer limit or congestion applies.
Finding JudgeEmergency(Case& c) {
  c.outcome.check = Check::kEmergency;
  if (!c.Is(kPdnConnectivity)) return CheckConnections(c);
  if (c.outcome.apn == nullptr) {
    // #32 would start the UE's own 12 minutes (6.5.1.4.3).
    return Objection{Check::kNoEmergencyApn, nas::Cause::kRequestRejectedUnspecified,
                     "the policy has no emergency APN"};
  }
  c.Explain("emergency: goes to \"%s\", past barring, rules and congestion (6.5.1.1)", c.apn);
  if (Finding finding = ChoosePdnType(c)) return finding;
  return CheckEmergencyConnections(c);
}

Finding JudgeFailure(Case& c) {
  const Finding finding = MapFailure(c);
  if (!finding) return std::nullopt;
  return LearnFromFailure(c, finding->cause, ApplyFailureRules(c, *finding));
}

Finding Judge(Case& c) {
  if (Finding finding = CheckProtocol(c)) return finding;

  ResolveApn(c);
  if (c.state.records != nullptr && c.CanHaveRecord()) {
    c.record = c.state.records->Find(*c.request.imsi, c.apn, c.moment.now);
  }
  RecognizeRetransmission(c);

  if (c.source().has_failure()) return JudgeFailure(c);
  if (c.request.emergency()) return JudgeEmergency(c);
  if (Finding finding = CheckDeviceLimit(c)) return finding;
  if (Finding finding = CheckModelOrder(c)) return finding;
  if (Finding finding = CheckBarring(c)) return finding;
  if (Finding finding = CheckApn(c)) return finding;
  const Finding by_rule = ApplyRules(c);
  if (Finding finding = CheckRuleOrder(c)) return finding;
  if (by_rule) return by_rule;
  if (c.Is(kPdnConnectivity)) {
    if (Finding finding = ChoosePdnType(c)) return finding;
  }
  if (Finding finding = CheckConnections(c)) return finding;
  return CheckCongestion(c);
}

Finding JudgeWithoutPolicy(Case& c) {
  if (Finding finding = CheckProtocol(c)) return finding;
  ResolveApn(c);
  if (c.source().has_failure()) return MapFailure(c);
  c.grant.pdn_type = c.message().pdn_type;
  return std::nullopt;
}

Outcome Answer(Case c, Finding (*judge)(Case&)) {
  if (!AnswerIfNoRequest(c)) {
    if (const Finding finding = judge(c)) {
      Reject(c, *finding);
    } else {
      Accept(c);
    }
    NoteRequest(c);
  }
  AddWarnings(c);
  c.response.mutable_decided_by()->assign(c.outcome.decided_by());
  c.response.set_apn(std::move(c.apn));
  c.response.set_policy_version(c.policy.version);
  return std::move(c.outcome);
}

}  // namespace

Outcome Decide(const Request& request, const Policy& policy, const State& state,
               const Moment& moment, v1::DecideResponse& response) {
  return Answer({request, policy, state, moment, response}, Judge);
}

void DecideWithoutPolicy(const Request& request, const Moment& moment,
                         v1::DecideResponse& response) {
  static const auto* const strictest = new Policy{.release = Release::k18};
  const State none;
  Answer({request, *strictest, none, moment, response}, JudgeWithoutPolicy);
}

}  // namespace esm::policy
