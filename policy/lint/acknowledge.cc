#include <algorithm>
#include <map>
#include <string>
#include <vector>

#include "policy/lint/lint.h"
#include "policy/yaml/text.h"

namespace esm::policy {
namespace {

// An unknown name is no error, so that a policy for a later release still loads.
std::vector<Warning> ReadNames(const Node& entry, Report& report) {
  std::vector<Warning> warnings;
  for (const Node& item : entry.Each("acknowledge")) {
    const auto* found = std::ranges::find(warning::kAll, Fold(item.text),
                                          [](Warning each) { return Fold(each.name); });
    if (found != std::end(warning::kAll)) {
      warnings.push_back(*found);
      continue;
    }
    std::vector<std::string> names;
    for (const Warning each : warning::kAll) names.emplace_back(each.name);
    report.Warn({}, item.place, "no warning has the name %s%s", Quote(item.text),
                Suggest(item.text, names));
  }
  return warnings;
}

// Node by node, since an alias brings in places from elsewhere in the file.
void Cover(const Node& node, Warning warning, Report& report) {
  report.Acknowledge(warning, report.file(), node.place);
  for (const Node& child : node.children) Cover(child, warning, report);
}

using ByReference = std::multimap<std::string, Warning>;

// A list is found empty or suspect where a `when` names it.
void CoverUses(const Node& node, const ByReference& lists, Report& report) {
  for (auto [use, end] = lists.equal_range(node.text); use != end; ++use) {
    report.Acknowledge(use->second, report.file(), node.place);
  }
  for (const Node& child : node.children) CoverUses(child, lists, report);
}

}  // namespace

void ReadAcknowledgements(const Node& root, Report& report) {
  for (const Warning warning : ReadNames(root, report)) report.Acknowledge(warning);
  for (const std::string_view section : {"rules", "apn_replacements"}) {
    for (const Node& entry : root.Each(section)) {
      for (const Warning warning : ReadNames(entry, report)) Cover(entry, warning, report);
    }
  }
  for (const std::string_view section : {"apns", "causes"}) {
    for (const Node& key : root.Each(section)) {
      for (const Warning warning : ReadNames(key.value(), report)) Cover(key, warning, report);
    }
  }
  ByReference lists;
  for (const Node& key : root.Each("lists")) {
    for (const Warning warning : ReadNames(key.value(), report)) {
      Cover(key, warning, report);
      lists.emplace("$" + key.text, warning);
      if (const Node* file = key.value().Find("file")) {
        report.Acknowledge(warning, PathFrom(report.file(), file->text));
      }
    }
  }
  if (!lists.empty()) CoverUses(root, lists, report);
}

}  // namespace esm::policy
