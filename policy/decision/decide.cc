// The order of a decision: the first step that objects gives the cause.
#include "policy/decision/decide.h"

#include "policy/steps/steps.h"

namespace esm::policy {
namespace {

using enum nas::Procedure;

// 6.5.1.1: no barring, subscription, rule, bearer limit or congestion applies.
Ruling JudgeEmergency(const Case& c, const Target& target) {
  if (!c.Is(kPdnConnectivity)) {
    return {.objection = CheckConnections(c, target, Grant()).objection,
            .accepted_by = Check::kEmergency};
  }
  if (target.entry == nullptr) {
    // #32 would start the UE's own 12 minutes (6.5.1.4.3).
    return {Objection{Check::kNoEmergencyApn, nas::Cause::kRequestRejectedUnspecified,
                      "the policy has no emergency APN"}};
  }
  c.notes.Explain("emergency: goes to \"%s\", past barring, rules and congestion (6.5.1.1)",
                  target.apn);
  const auto [wrong_type, grant] = ChoosePdnType(c, target);
  if (wrong_type) return {wrong_type};
  const auto [conflict, replaces] = CheckEmergencyConnections(c, target, grant);
  if (conflict) return {conflict};
  return {.grant = grant, .replaces = replaces, .accepted_by = Check::kEmergency};
}

Ruling JudgeFailure(const Case& c, const Target& target, const Past& past) {
  const Ruling mapped = MapFailure(c, target);
  if (!mapped.objection) return mapped;
  const Objection by_rules = ApplyFailureRules(c, target, *mapped.objection);
  return {LearnFromFailure(c, target, past, mapped.objection->cause, by_rules), by_rules.rule};
}

Ruling JudgeOrdinary(const Case& c, const Target& target, const Past& past) {
  const auto [too_many, counted] = CheckDeviceLimit(c, past);
  if (too_many) return {too_many};
  const Charges charges{.device_limit = counted};

  if (Finding finding = CheckModelOrder(c)) return {.objection = finding, .charges = charges};
  if (Finding finding = CheckBarring(c, target)) return {.objection = finding, .charges = charges};
  if (Finding finding = CheckApn(c, target)) return {.objection = finding, .charges = charges};

  const Rule* rule = MatchRule(c, target);
  if (Finding finding = CheckRuleOrder(c, rule)) return {finding, rule, charges};
  if (Finding finding = CheckRule(rule)) return {finding, rule, charges};

  const auto [wrong_type, grant] =
      c.Is(kPdnConnectivity) ? ChoosePdnType(c, target) : Found<Grant>();
  if (wrong_type) return {wrong_type, rule, charges};
  const auto [conflict, replaces] = CheckConnections(c, target, grant);
  if (conflict) return {conflict, rule, charges};
  const auto [no_room, took_room] = CheckCongestion(c, target, past, rule);
  if (no_room) return {no_room, rule, charges};

  return {.rule = rule,
          .charges = {.device_limit = counted, .capacity = took_room},
          .grant = grant,
          .replaces = replaces};
}

Ruling JudgeByPolicy(const Case& c, const Target& target, const Past& past) {
  if (c.source().has_failure()) return JudgeFailure(c, target, past);
  if (c.request.emergency()) return JudgeEmergency(c, target);
  return JudgeOrdinary(c, target, past);
}

Ruling JudgeWithoutPolicy(const Case& c, const Target& target, const Past& /*past*/) {
  if (c.source().has_failure()) return MapFailure(c, target);
  return {.grant = {c.message().pdn_type}};
}

// What every response has.
void Sign(const Case& c, Target&& target, const Outcome& outcome, v1::DecideResponse& response) {
  AddWarnings(c, target, outcome.check, response);
  response.mutable_decided_by()->assign(outcome.decided_by());
  response.set_apn(std::move(target.apn));
  response.set_policy_version(c.policy.version);
}

Outcome Conclude(const Case& c, Target&& target, const Past& past, const Ruling& ruling,
                 v1::DecideResponse& response) {
  Written written = WriteRuling(c, target, past, ruling, response);
  NoteRequest(c, past, written.charges, response);
  Sign(c, std::move(target), written.outcome, response);
  return std::move(written.outcome);
}

Outcome TakeSteps(const Case& c, Ruling (*judge)(const Case&, const Target&, const Past&),
                  v1::DecideResponse& response) {
  if (!IsRequest(c.message())) {
    Outcome outcome{.check = AnswerNonRequest(c, response)};
    Sign(c, Target(), outcome, response);
    return outcome;
  }
  if (Finding fault = CheckProtocol(c)) return Conclude(c, Target(), Past(), {fault}, response);

  Target target = ResolveApn(c);
  const Past past = LookUpPast(c, target);
  const Ruling ruling = judge(c, target, past);
  return Conclude(c, std::move(target), past, ruling, response);
}

}  // namespace

Outcome Decide(const Request& request, const Policy& policy, const State& state,
               const Moment& moment, v1::DecideResponse& response) {
  const Notes notes(response, request.source->explain());
  return TakeSteps({request, policy, state, moment, notes}, JudgeByPolicy, response);
}

void DecideWithoutPolicy(const Request& request, const Moment& moment,
                         v1::DecideResponse& response) {
  static const auto* const strictest = new Policy{.release = Release::k18};
  const Notes notes(response, request.source->explain());
  TakeSteps({request, *strictest, State(), moment, notes}, JudgeWithoutPolicy, response);
}

}  // namespace esm::policy
