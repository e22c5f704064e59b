#include "server/admin/order_target.h"

#include <algorithm>
#include <optional>
#include <string_view>
#include <vector>

#include "absl/strings/str_format.h"
#include "nas/apn.h"
#include "policy/lint/lint.h"
#include "policy/pacing/order_key.h"
#include "policy/yaml/diagnostic.h"
#include "policy/yaml/text.h"
#include "policy/yaml/values.h"
#include "server/node/selector.h"

namespace esm::server {
namespace {

std::optional<std::string> After(std::string_view prefix, const std::string& text) {
  return text.starts_with(prefix) ? std::optional(text.substr(prefix.size())) : std::nullopt;
}

absl::StatusOr<std::string> ReadModel(const std::string& text) {
  const absl::StatusOr<nas::Digits> tac = policy::ParseTac(text);
  if (tac.ok()) return policy::ModelKey(*tac);
  return absl::InvalidArgumentError("imei_tac: " + std::string(tac.status().message()));
}

// The name may have been copied from the screen, with its escapes.
std::string ReadRule(const std::string& text, const policy::Policy& policy) {
  for (const policy::Rule& rule : policy.rules.entries()) {
    if (policy::Printable(rule.name) == text) return policy::RuleKey(rule.name);
  }
  return policy::RuleKey(text);
}

}  // namespace

absl::StatusOr<std::string> ReadOrderKey(const std::string& apn, const std::string& imei_tac,
                                         const std::string& rule, const policy::Policy& policy) {
  if (!apn.empty() + !imei_tac.empty() + !rule.empty() > 1) {
    return absl::InvalidArgumentError("apn, imei_tac, rule: give only one of them");
  }
  if (!imei_tac.empty()) return ReadModel(imei_tac);
  if (!rule.empty()) return ReadRule(rule, policy);
  // Nothing forbids a slash in the name of an APN.
  if (policy.apns.contains(nas::NormalizeApn(apn))) return ReadApnField(apn);
  if (const auto digits = After("tac/", apn)) return ReadModel(*digits);
  if (const auto name = After("rule/", apn)) return ReadRule(*name, policy);
  return ReadApnField(After("apn/", apn).value_or(apn));
}

std::string TargetName(const std::string& key) {
  if (const auto tac = After(policy::kModelKey, key)) return "tac/" + *tac;
  if (const auto rule = After(policy::kRuleKey, key)) return "rule/" + policy::Printable(*rule);
  return key;
}

std::string DoubtAbout(const std::string& key, const policy::Policy& policy) {
  if (const auto rule = After(policy::kRuleKey, key)) {
    std::vector<std::string> names;
    for (const policy::Rule& each : policy.rules.entries()) names.push_back(each.name);
    if (std::ranges::count(names, *rule) > 0) return "";
    return absl::StrFormat("the policy has no rule %s%s", policy::Quote(*rule),
                           policy::Suggest(*rule, names));
  }
  if (key == "*") return "\"*\" is no wildcard here";
  if (key.empty() || key.starts_with(policy::kModelKey) || policy.apns.contains(key)) return "";
  if (policy.apns.contains("*")) {
    return absl::StrFormat("\"%s\" is in the policy only as \"*\", so check its spelling", key);
  }
  return absl::StrFormat("\"%s\" is not in the policy%s", key, policy::SuggestApn(key, policy));
}

}  // namespace esm::server
