#include "policy/file/load.h"

#include <optional>
#include <utility>

#include "esm/v1/policy.pb.h"
#include "policy/file/lists.h"
#include "policy/file/sections.h"
#include "policy/file/version.h"
#include "policy/file/when.h"
#include "policy/lint/lint.h"
#include "policy/yaml/schema.h"
#include "policy/yaml/text.h"
#include "policy/yaml/values.h"
#include "policy/yaml/yaml.h"

namespace esm::policy {
namespace {

void ReadBearerLimits(const Node& root, Policy& policy, Report& report) {
  const auto read_limit = [&report](const Node* node) {
    return ReadBetween(node, 1, 15, "a number of EPS bearers", report);
  };
  const auto parse_rat = [](std::string_view text) {
    return ParseEnum(text, *v1::Rat_descriptor());
  };
  policy.max_bearers = read_limit(root.Find("max_bearers")).value_or(policy.max_bearers);
  for (const Node& key : root.Each("max_bearers_by_rat")) {
    const std::optional<int> rat = Read(&key, parse_rat, report);
    if (key.value().kind == Node::Kind::kFaulty) continue;
    if (const std::optional<int> limit = read_limit(&key.value()); rat && limit) {
      AddOnce(policy.max_bearers_by_rat, static_cast<v1::Rat>(*rat), *limit, key, report);
    }
  }
}

void ReadNetwork(const Node& root, Policy& policy, Report& report) {
  if (const auto release = ReadBetween(root.Find("release"), 16, 18, "a release", report)) {
    policy.release = static_cast<Release>(*release);
  }
  for (const Node& item : root.Each("home_plmns")) {
    if (const auto plmn = Read(&item, ParseMccMnc, report)) policy.home_plmns.push_back(*plmn);
  }
  ReadApns(root, policy, report);
  policy.default_apn = ReadKnownApn(root.Find("default_apn"), policy, report);
  policy.emergency_apn = ReadKnownApn(root.Find("emergency_apn"), policy, report);
  policy.open_emergency_apn = root.Flag("open_emergency_apn");
  policy.device_limit = ReadDeviceLimit(root.Find("device_limit"), report);
  ReadBearerLimits(root, policy, report);
  const Node* mobility = root.Find("mobility");
  if (mobility == nullptr) return;
  policy.t3402 = ReadT3402(mobility->Find("t3402"), report);
  if (const Node* back_off = mobility->Find("back_off")) {
    policy.mobility_back_off = ReadT3346(*back_off, report).value_or(policy.mobility_back_off);
  }
}

// Fills all of `loaded` but its diagnostics.
void ReadPolicy(const Node& root, Version version, const FileReader& read_list, Report& report,
                LoadedPolicy& loaded) {
  ReadAcknowledgements(root, report);
  auto policy = std::make_shared<Policy>();
  ReadNetwork(root, *policy, report);
  ReadCauses(root, *policy, report);
  Lists lists(root.Each("lists"), read_list, version, report);
  WhenReader when(lists, report);
  std::vector<ApnReplacement> replacements = ReadApnReplacements(root, *policy, when, report);
  std::vector<Rule> rules = ReadRules(root, *policy, when, report);
  loaded.lists = lists.Summarize();
  if (report.failed()) return;

  policy->version = version.ToString();
  policy->apn_replacements = MatchList(std::move(replacements));
  policy->rules = MatchList(std::move(rules));
  // What follows looks at the policy as a whole, and would misjudge one with parts missing.
  lists.WarnOfUnused();
  WarnOfDeadRules(root, *policy, report);
  WarnOfLongHolds(root, *policy, report);
  WarnOfSlips(root, report);
  loaded.policy = std::move(policy);
  loaded.outline = Outline(root);
}

}  // namespace

LoadedPolicy LoadPolicy(const std::string& path) {
  const absl::StatusOr<std::string> bytes = ReadBytes(path);
  if (bytes.ok()) return ParsePolicy(*bytes, path);
  return {.diagnostics = {{.file = path, .message = std::string(bytes.status().message())}}};
}

LoadedPolicy ParsePolicy(std::string_view text, const std::string& path,
                         const FileReader& read_list) {
  Report report(path);
  LoadedPolicy loaded;
  std::optional<Node> root = ParseYaml(text, report);
  if (root && root->Has("cases") && !root->Has("apns")) {
    report.Error(root->place, "this is no policy but a file of cases, which `esmctl test` runs");
  } else if (root && Conform(*root, *v1::PolicyFile::descriptor(), report)) {
    ReadPolicy(*root, Version(text), read_list, report, loaded);
  }
  loaded.diagnostics = report.Sorted();
  return loaded;
}

}  // namespace esm::policy
