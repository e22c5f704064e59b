#include <algorithm>
#include <array>
#include <functional>
#include <map>
#include <random>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/strings/str_format.h"
#include "policy/audit/difference.h"
#include "policy/audit/verdict_word.h"
#include "policy/decision/decide.h"
#include "server/reload/edition.h"

namespace esm::server {
namespace {

using policy::Part;
using Change = v1::PolicyChanges::Change;

// These keep a response small.
constexpr int kMostChanges = 1000;
constexpr size_t kMostGroups = 20;

class ChangeFinder {
 public:
  ChangeFinder(const Edition& before, const Edition& after) : before_(before), after_(after) {}

  v1::PolicyChanges Run() {
    std::map<std::pair<std::string_view, std::string_view>, const Part*> unmet;
    for (const Part& part : before_.loaded.outline) unmet[{part.section, part.name}] = &part;
    std::map<std::string_view, const Part*> furthest;
    for (const Part& part : after_.loaded.outline) {
      const auto old = unmet.extract({part.section, part.name});
      if (old.empty()) {
        Add(Change::KIND_ADDED, part);
        continue;
      }
      if (old.mapped()->digest != part.digest || FileDiffers(part)) Add(Change::KIND_CHANGED, part);
      if (part.section != "rules" && part.section != "apn_replacements") continue;
      // The first that matches counts, so their order is part of their meaning.
      const Part*& latest = furthest[part.section];
      if (latest != nullptr && old.mapped() < latest) {
        Add(Change::KIND_MOVED, part);
      } else {
        latest = old.mapped();
      }
    }
    for (const auto& [key, part] : unmet) Add(Change::KIND_REMOVED, *part);
    return std::move(changes_);
  }

 private:
  static const std::string* FileOf(const Edition& edition, const Part& list) {
    return edition.FindFile(edition.FindList(list.name)->path);
  }

  bool FileDiffers(const Part& part) const {
    if (part.section != "lists") return false;
    const std::string* before = FileOf(before_, part);
    const std::string* after = FileOf(after_, part);
    return before != nullptr && after != nullptr && *before != *after;
  }

  void Add(Change::Kind kind, const Part& part) {
    changes_.set_total_size(changes_.total_size() + 1);
    if (changes_.changes_size() == kMostChanges) return;
    Change& change = *changes_.add_changes();
    change.set_kind(kind);
    change.set_section(part.section);
    change.set_name(part.name);
    if (part.section != "lists") return;
    if (const auto* list = before_.FindList(part.name); list != nullptr && list->size) {
      change.set_size_before(*list->size);
    }
    if (const auto* list = after_.FindList(part.name); list != nullptr && list->size) {
      change.set_size_after(*list->size);
    }
  }

  const Edition& before_;
  const Edition& after_;
  v1::PolicyChanges changes_;
};

std::string InWords(const v1::DecideResponse& answer) {
  if (answer.verdict() == v1::VERDICT_ACCEPT) return "accept";
  return absl::StrFormat("%s #%d by %s", std::string(policy::VerdictWord(answer.verdict())),
                         answer.esm_cause(), answer.decided_by());
}

}  // namespace

v1::PolicyChanges Changes(const Edition& before, const Edition& after) {
  return ChangeFinder(before, after).Run();
}

v1::AnswerChanges ChangedAnswers(const policy::Policy& before, const policy::Policy& after,
                                 std::span<const std::string> requests, absl::Time now) {
  v1::AnswerChanges changes;
  std::map<std::array<std::string, 3>, uint64_t> counts;
  std::mt19937_64 random(std::random_device{}());
  for (const std::string& bytes : requests) {
    v1::DecideRequest source;
    if (!source.ParseFromString(bytes)) continue;
    const absl::StatusOr<policy::Request> request = policy::ReadRequest(source);
    if (!request.ok()) continue;
    const policy::Moment moment = {now, random()};
    v1::DecideResponse old_answer;
    v1::DecideResponse new_answer;
    policy::Decide(*request, before, {}, moment, old_answer);
    policy::Decide(*request, after, {}, moment, new_answer);
    changes.set_compared(changes.compared() + 1);
    const policy::Difference difference = policy::Compare(old_answer, new_answer);
    if (difference == policy::Difference::kNone) continue;
    changes.set_differed(changes.differed() + 1);
    ++counts[{InWords(old_answer), InWords(new_answer), std::string(Name(difference))}];
  }

  std::vector<std::pair<std::array<std::string, 3>, uint64_t>> groups(counts.begin(), counts.end());
  std::ranges::stable_sort(groups, std::greater(), [](const auto& group) { return group.second; });
  groups.resize(std::min(groups.size(), kMostGroups));
  for (const auto& [words, count] : groups) {
    v1::AnswerChanges::Group& group = *changes.add_groups();
    group.set_before(words[0]);
    group.set_after(words[1]);
    group.set_difference(words[2]);
    group.set_requests(count);
  }
  return changes;
}

}  // namespace esm::server
