#include <span>
#include <string>

#include "absl/strings/ascii.h"
#include "policy/lint/lint.h"
#include "policy/state/back_off.h"
#include "policy/ue/ue.h"
#include "policy/yaml/schema.h"

namespace esm::policy {
namespace {

void WarnOfHold(nas::Cause cause, const BackOffChoice& back_off, Place place, Report& report) {
  const bool deactivated =
      !back_off.steps.empty() && back_off.steps.back().min == absl::InfiniteDuration();
  if (!back_off.steps.empty() && !deactivated) return;

  nas::Reject reject = {.procedure = nas::Procedure::kPdnConnectivity, .pti = 1, .cause = cause};
  if (deactivated) reject.ies.back_off = nas::Timer3::Deactivated();
  const v1::UeForecast forecast = Forecast(reject, {});
  std::string notes;
  for (const std::string& note : forecast.notes()) notes += ". " + note;
  if (forecast.retry() != v1::RETRY_AFTER_SWITCH_OFF && forecast.retry() != v1::RETRY_AFTER_WAIT) {
    if (notes.empty()) return;
    return report.Warn(warning::kPermanentOnAndroid, place, "#%d has no timer%s",
                       nas::Number(cause), notes);
  }
  std::string effect = forecast.summary();
  effect.front() = absl::ascii_tolower(effect.front());
  report.Warn(warning::kLongHold, place, "after #%d with %s, %s (TS 24.301 6.5.1.4)%s",
              nas::Number(cause), deactivated ? "a deactivated timer" : "no timer", effect, notes);
}

// One that has an entry under `causes` is reported there.
void WarnOfBareCause(nas::Cause cause, const Policy& policy, Place place, Report& report) {
  if (!policy.causes.contains(cause)) WarnOfHold(cause, {}, place, report);
}

void WarnOfHoldsInCauses(const Node& root, const Policy& policy, Report& report) {
  for (const Node& key : root.Each("causes")) {
    const auto cause = static_cast<nas::Cause>(*ParseEnum(key.text, *v1::EsmCause_descriptor()));
    // There is nothing to mend where the cause can have no timer.
    if (BackOffBan(cause, {policy.release})) continue;
    WarnOfHold(cause, IesFor(policy, cause).back_off, key.place, report);
  }
  for (const std::string_view section : {"gtpv2_causes", "check_causes"}) {
    for (const Node& key : root.Each(section)) {
      WarnOfBareCause(static_cast<nas::Cause>(key.value().number), policy, key.place, report);
    }
  }
}

void WarnOfHoldsInRats(const Node& root, const Policy& policy, Report& report) {
  if (policy.check_causes.contains(Check::kRatNotAllowed)) return;
  for (const Node& key : root.Each("apns")) {
    if (const Node* rats = key.value().Find("rats")) {
      WarnOfBareCause(nas::Cause::kApnNotSupportedInRatAndPlmn, policy, rats->place, report);
    }
  }
}

void WarnOfHoldsInRules(std::span<const Node> nodes, const Policy& policy, Report& report) {
  for (size_t i = 0; i < nodes.size(); ++i) {
    const Rule& rule = policy.rules.entries()[i];
    if (!rule.reject || !rule.when.procedure.Admits(nas::Procedure::kPdnConnectivity)) continue;
    if (const Node* own = nodes[i].Find("back_off")) {
      WarnOfHold(*rule.reject, rule.ies.back_off, own->place, report);
    } else {
      WarnOfBareCause(*rule.reject, policy, nodes[i].Find("reject")->place, report);
    }
  }
}

}  // namespace

void WarnOfLongHolds(const Node& root, const Policy& policy, Report& report) {
  WarnOfHoldsInCauses(root, policy, report);
  WarnOfHoldsInRats(root, policy, report);
  WarnOfHoldsInRules(root.Each("rules"), policy, report);
}

}  // namespace esm::policy
