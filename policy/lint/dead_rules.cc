#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/strings/str_format.h"
#include "policy/gate/gate.h"
#include "policy/lint/lint.h"
#include "policy/yaml/values.h"

namespace esm::policy {
namespace {

using enum nas::Procedure;

// Comparing every rule with every other would make a long policy slow to load.
int64_t EffortFor(size_t entries) { return 2'000'000 + 20 * static_cast<int64_t>(entries); }

void Warn(const Node& entry, std::string_view what, std::string_view why, Report& report) {
  report.Warn(warning::kDeadRule, entry.place, "%s can never match%s: %s",
              Quote(entry.Find("name")->text), what, why);
}

// Empty if nothing speaks against `when` by itself.
std::string_view Contradiction(const Condition& when, const Policy& policy) {
  using enum nas::RequestType;
  if (when.roaming == true && policy.home_plmns.empty()) {
    return "without \"home_plmns\", nobody counts as roaming";
  }
  if (!when.request_type.empty() &&
      (when.request_type & EnumSet{kInitial, kHandover, kRlos}).empty()) {
    return "an emergency request passes all rules and replacements";
  }
  if (!when.procedure.Admits(kPdnConnectivity) &&
      (when.in_attach == true || !when.request_type.empty())) {
    return "only a PDN connectivity request has a request type, or comes in an attach";
  }
  if (!when.procedure.Admits(kPdnConnectivity) && when.no_apn == true) {
    return "only a PDN connectivity request names an APN, or none";
  }
  if (!when.gtpv2_cause.empty() && !when.failure.Admits(FailureKind::kGatewayRefusal)) {
    return "only a gateway's refusal has a GTPv2 cause";
  }
  return {};
}

// Whether `when` names a procedure that passes congestion, or one that does not.
bool NamesProcedure(const Condition& when, bool passes_congestion) {
  return std::ranges::any_of(nas::kProcedures, [&](nas::Procedure procedure) {
    return when.procedure.Contains(procedure) && PassesCongestion(procedure) == passes_congestion;
  });
}

bool IsCongestion(const Rule& rule) { return rule.reject == nas::Cause::kInsufficientResources; }

bool MatchesOnlyWhatPassesCongestion(const Condition& when) {
  return !when.procedure.empty() && !NamesProcedure(when, /*passes_congestion=*/false);
}

void WarnOfIdleCapacity(const Node& entry, const Rule& rule, Report& report) {
  constexpr EnumSet kExempt = {v1::ESTABLISHMENT_CAUSE_EMERGENCY,
                               v1::ESTABLISHMENT_CAUSE_HIGH_PRIORITY_ACCESS};
  const auto causes = rule.when.establishment_cause;
  if (MatchesOnlyWhatPassesCongestion(rule.when) ||
      (!causes.empty() && (causes & kExempt) == causes)) {
    report.Warn(warning::kIdleCapacity, entry.Find("capacity")->place,
                "this capacity never applies: all that the rule matches passes congestion control");
  }
}

// The APN and RAT are checked before the rules, so what fails those checks never reaches one.
void WarnOfRefusedApns(const Node& entry, const Rule& rule, const Policy& policy, int64_t& effort,
                       Report& report) {
  // A UE may give up a connection to an APN that the policy no longer has.
  if (rule.when.apn.empty() || rule.when.procedure.Contains(kPdnDisconnect) ||
      rule.when.procedure.Contains(kBearerResourceModification)) {
    return;
  }
  for (const Node& item : entry.Find("when")->Each("apn")) {
    if (item.text.starts_with('$') || effort <= 0) continue;
    const std::string name = *ParseApnPattern(item.text);
    const std::string what = " the APN " + Quote(item.text);
    if (name.find('*') != std::string::npos) {
      const ApnSet pattern(std::span(&name, 1));
      const auto matches = [&](const auto& known) {
        --effort;
        return pattern.Contains(known.first);
      };
      if (!policy.apns.contains("*") && std::ranges::none_of(policy.apns, matches)) {
        Warn(entry, what, "nothing under \"apns\" fits the pattern", report);
      }
    } else if (const Apn* apn = policy.FindApn(name); apn == nullptr) {
      effort -= 10 * static_cast<int64_t>(policy.apns.size());
      Warn(entry, what, "it is not under \"apns\"" + SuggestApn(name, policy), report);
    } else if (!apn->rats.empty() && !rule.when.rat.empty() &&
               (apn->rats & rule.when.rat).empty()) {
      Warn(entry, what, "it is not offered on the rule's RAT", report);
    }
  }
}

// The first entry before `entry` that matches whatever it does, and for which `counts` is true.
template <typename Entry, typename Filter>
const Entry* FindCover(const MatchList<Entry>& list, const Entry& entry, int64_t& effort,
                       Filter counts) {
  if (effort <= 0) return nullptr;
  const std::vector<Entry>& entries = list.entries();
  const size_t own = &entry - entries.data();
  const std::optional<size_t> found =
      list.index().FindFirst(WitnessOf(entry.when), [&](size_t position) {
        return position >= own ||
               (Covers(entries[position].when, entry.when, effort) && counts(entries[position]));
      });
  return found && *found < own ? &entries[*found] : nullptr;
}

std::string Shadowing(const Node& cover) {
  return absl::StrFormat("%s on line %d comes first and matches all that it would",
                         Quote(cover.Find("name")->text), cover.place.line);
}

void WarnOfRules(std::span<const Node> nodes, const Policy& policy, Report& report) {
  const std::vector<Rule>& rules = policy.rules.entries();
  int64_t effort = EffortFor(rules.size());
  for (size_t i = 0; i < rules.size(); ++i) {
    const Rule& rule = rules[i];
    if (rule.capacity) WarnOfIdleCapacity(nodes[i], rule, report);
    const auto counts = [&](const Rule& cover) {
      // Each of these is passed over for some disconnects and modifications.
      const bool spares =
          (IsCongestion(cover) && !IsCongestion(rule)) ||
          (cover.reject && cover.when.procedure.empty() && !cover.when.on_failure());
      return !spares || !NamesProcedure(rule.when, /*passes_congestion=*/true);
    };
    if (const std::string_view why = Contradiction(rule.when, policy); !why.empty()) {
      Warn(nodes[i], "", why, report);
    } else if (IsCongestion(rule) && MatchesOnlyWhatPassesCongestion(rule.when)) {
      Warn(nodes[i], "", "no rule gives a modification or a disconnect #26 (TS 24.301 6.5.4.4.1)",
           report);
    } else if (const Rule* cover = FindCover(policy.rules, rule, effort, counts)) {
      const bool partly =
          IsCongestion(*cover) && !IsCongestion(rule) && rule.when.procedure.empty();
      Warn(nodes[i], partly ? " a request for a connection or a bearer" : "",
           Shadowing(nodes[cover - rules.data()]), report);
    } else {
      WarnOfRefusedApns(nodes[i], rule, policy, effort, report);
    }
  }
}

void WarnOfReplacements(std::span<const Node> nodes, const Policy& policy, Report& report) {
  const std::vector<ApnReplacement>& entries = policy.apn_replacements.entries();
  int64_t effort = EffortFor(entries.size());
  for (size_t i = 0; i < entries.size(); ++i) {
    const ApnReplacement& entry = entries[i];
    const auto counts = [&](const ApnReplacement& cover) {
      if (!cover.only_if_unknown && !cover.only_if_unsubscribed) return true;
      return (entry.only_if_unknown || entry.only_if_unsubscribed) &&
             cover.only_if_unknown >= entry.only_if_unknown &&
             cover.only_if_unsubscribed >= entry.only_if_unsubscribed;
    };
    if (const std::string_view why = Contradiction(entry.when, policy); !why.empty()) {
      Warn(nodes[i], "", why, report);
    } else if (!entry.when.procedure.Admits(kPdnConnectivity)) {
      Warn(nodes[i], "", "only a PDN connectivity request names an APN", report);
    } else if (entry.when.on_failure()) {
      Warn(nodes[i], "", "only a rule can match a failure", report);
    } else if (entry.only_if_unknown && !entry.only_if_unsubscribed && policy.apns.contains("*")) {
      Warn(nodes[i], " a named APN", "with \"*\" under \"apns\", none is unknown", report);
    } else if (const auto* cover = FindCover(policy.apn_replacements, entry, effort, counts)) {
      Warn(nodes[i], "", Shadowing(nodes[cover - entries.data()]), report);
    }
  }
}

}  // namespace

void WarnOfDeadRules(const Node& root, const Policy& policy, Report& report) {
  WarnOfRules(root.Each("rules"), policy, report);
  WarnOfReplacements(root.Each("apn_replacements"), policy, report);
}

}  // namespace esm::policy
