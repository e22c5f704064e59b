#include <algorithm>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/ascii.h"
#include "policy/file/sections.h"

namespace esm::policy {
namespace {

// A name goes into answers, logs and metrics, where it must tell one entry from all others.
class Names {
 public:
  std::string Take(const Node& entry, Report& report) {
    constexpr size_t kLongest = 100;
    const Node* node = entry.Find("name");
    if (node == nullptr) return {};
    const std::string& name = node->text;
    const auto check = std::ranges::find(AllChecks(), name, &CheckInfo::name);
    const bool names_check = check != AllChecks().end();
    if (name.size() > kLongest || std::ranges::any_of(name, absl::ascii_iscntrl)) {
      report.Error(node->place, "a name is one line of up to %d bytes", kLongest);
    } else if (names_check && check->reserved) {
      report.Error(node->place, "%s is the name of a built-in check", Quote(name));
    } else if (const auto [first, is_new] = lines_.emplace(name, node->place.line); !is_new) {
      report.Error(node->place, "the name %s is already used on line %d", Quote(name),
                   first->second);
    } else if (names_check) {
      report.Warn(warning::kCheckName, node->place,
                  "%s is also the name of a built-in check, so answers and metrics "
                  "will not tell the two apart",
                  Quote(name));
    }
    return name;
  }

 private:
  absl::flat_hash_map<std::string, int> lines_;
};

void CheckAction(const Node& entry, Report& report) {
  const bool accepts = entry.Has("accept") || entry.Has("capacity");
  if (entry.Has("reject") == accepts) {
    report.Error(entry.place, accepts
                                  ? "a rule with \"reject\" cannot have \"accept\" or \"capacity\""
                                  : "a rule needs \"reject\", \"accept: true\" or \"capacity\"");
    return;
  }
  if (!entry.Flag("accept", true)) {
    report.Error(entry.Find("accept")->place,
                 "\"accept\" can only be true; to refuse, give \"reject\" and a cause");
  }
  for (const std::string_view key : {"back_off", "re_attempt"}) {
    if (const Node* stray = entry.Find(key); stray != nullptr && accepts) {
      report.Error(
          stray->place, "%s needs a \"reject\"%s", Quote(key),
          entry.Has("capacity") ? "; \"paced_back_off\" bounds the timer of a capacity" : "");
    }
  }
}

}  // namespace

std::vector<Rule> ReadRules(const Node& root, const Policy& policy, WhenReader& when,
                            Report& report) {
  std::vector<Rule> rules;
  rules.reserve(root.Each("rules").size());
  Names names;
  for (const Node& entry : root.Each("rules")) {
    if (report.full()) break;
    Rule& rule = rules.emplace_back();
    rule.name = names.Take(entry, report);
    rule.when = when.ReadWhen(entry.Find("when"));
    rule.capacity = ReadCapacity(entry, "rule/" + rule.name, report);
    CheckAction(entry, report);
    if (rule.when.on_failure() && (entry.Has("accept") || entry.Has("capacity"))) {
      report.Error(entry.place,
                   "a rule that matches a failure needs \"reject\": it is too late to accept");
    }
    ReadReject(entry, policy, rule, report);
  }
  return rules;
}

std::vector<ApnReplacement> ReadApnReplacements(const Node& root, const Policy& policy,
                                                WhenReader& when, Report& report) {
  std::vector<ApnReplacement> replacements;
  Names names;
  for (const Node& entry : root.Each("apn_replacements")) {
    if (report.full()) break;
    replacements.push_back({
        .name = names.Take(entry, report),
        .when = when.ReadWhen(entry.Find("when")),
        .apn = ReadKnownApn(entry.Find("apn"), policy, report),
        .only_if_unknown = entry.Flag("only_if_unknown"),
        .only_if_unsubscribed = entry.Flag("only_if_unsubscribed"),
    });
  }
  return replacements;
}

}  // namespace esm::policy
