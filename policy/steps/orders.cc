// An operator's order to shed a device model or a rule's traffic. Unlike one for an APN, it comes
// before the reject that the request would get, since a looping device takes no notice of that.
#include "policy/gate/exemption.h"
#include "policy/pacing/order_key.h"
#include "policy/state/back_off.h"
#include "policy/steps/steps.h"

namespace esm::policy {
namespace {

bool MayBeShed(const Case& c) {
  return c.state.congestion != nullptr && c.state.congestion->HasOrders(c.moment.now) &&
         !PassesCongestion(c.message().procedure) &&
         !CongestionExemption(c.source().access(), c.request.emergency(),
                              c.source().subscription().mps_priority());
}

Finding Shed(const Case& c, const std::string& key, std::string_view reason) {
  if (!c.state.congestion->Sheds(key, c.moment)) return std::nullopt;
  return Objection{.check = Check::kManualCongestion,
                   .cause = nas::Cause::kInsufficientResources,
                   .reason = reason,
                   .refusal = Refusal{.check = Check::kManualCongestion}};
}

}  // namespace

Finding CheckModelOrder(const Case& c) {
  if (!c.request.imei_tac || !MayBeShed(c)) return std::nullopt;
  return Shed(c, ModelKey(*c.request.imei_tac), "the operator sheds this device model");
}

Finding CheckRuleOrder(const Case& c) {
  if (c.outcome.rule == nullptr || !MayBeShed(c)) return std::nullopt;
  return Shed(c, RuleKey(c.outcome.rule->name), "the operator sheds what this rule matches");
}

}  // namespace esm::policy
