// The operator's rules.
#include "policy/gate/gate.h"
#include "policy/steps/steps.h"

namespace esm::policy {
namespace {

FailureKind KindOf(const v1::Failure& failure) {
  if (failure.has_gtpv2_cause()) return FailureKind::kGatewayRefusal;
  if (failure.has_esm_cause()) return FailureKind::kMmeCause;
  return failure.timeout() == v1::TIMEOUT_GATEWAY ? FailureKind::kGatewayTimeout
                                                  : FailureKind::kEsmInformationTimeout;
}

const Rule* FindRule(const Facts& facts, const Case& c) {
  const bool passes_congestion = PassesCongestion(c.message().procedure);
  const bool releases = c.request.releases() && !facts.failure;
  return c.policy.rules.FindFirst(facts, [=](const Rule& rule) {
    if (passes_congestion && rule.reject == nas::Cause::kInsufficientResources) return false;
    // Whoever keeps a device out does not mean that it must keep what it has.
    return !(releases && rule.reject && rule.when.procedure.empty());
  });
}

}  // namespace

Facts FactsOf(const Case& c, const Target& target) {
  const v1::Access& access = c.source().access();
  const bool connectivity = c.Is(nas::Procedure::kPdnConnectivity);
  Facts facts{.apn = target.apn,
              .no_apn = connectivity && c.message().apn.empty(),
              .imsi = c.request.imsi,
              .imei = c.request.imei,
              .imei_tac = c.request.imei_tac,
              .serving_plmn = c.request.serving_plmn,
              .roaming = target.roaming,
              .rat = access.rat(),
              .pdn_type = c.message().pdn_type,
              .procedure = c.message().procedure,
              .in_attach = c.message().in_attach,
              .low_priority = c.message().low_priority,
              .establishment_cause = access.establishment_cause(),
              .time = c.moment.now};
  if (access.has_tracking_area_code()) facts.tracking_area = access.tracking_area_code();
  if (access.has_ue_release()) facts.ue_release = access.ue_release();
  if (connectivity) facts.request_type = c.message().request_type;
  if (c.request.connection != nullptr) {
    facts.pdn_type = nas::PdnTypeFromCode(c.request.connection->pdn_type());
  }
  return facts;
}

const Rule* MatchRule(const Case& c, const Target& target) {
  if (c.request.only_reports()) {
    c.notes.Explain("rules: none applies to a modification that asks for nothing (6.5.4.2)");
    return nullptr;
  }
  const Rule* rule = FindRule(FactsOf(c, target), c);
  if (rule == nullptr) {
    c.notes.Explain("rules: none matches");
  } else if (!rule->reject) {
    c.notes.Explain("rules: %s matches and accepts, which ends the rules", rule->name);
  }
  return rule;
}

Finding CheckRule(const Rule* rule) {
  if (rule == nullptr || !rule->reject) return std::nullopt;
  return Objection{Check::kDefault, *rule->reject, "the rule matches", rule};
}

Objection ApplyFailureRules(const Case& c, const Target& target, Objection objection) {
  if (c.request.emergency()) return objection;
  const v1::Failure& failure = c.source().failure();
  Facts facts = FactsOf(c, target);
  facts.failure = KindOf(failure);
  if (failure.has_gtpv2_cause()) facts.gtpv2_cause = failure.gtpv2_cause();
  const Rule* rule = FindRule(facts, c);
  if (rule == nullptr || !rule->reject) return objection;
  objection.rule = rule;
  objection.cause = *rule->reject;
  objection.reason = "the rule matches the failure";
  return objection;
}

}  // namespace esm::policy
