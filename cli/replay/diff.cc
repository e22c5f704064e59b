#include <algorithm>
#include <iostream>
#include <map>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "cli/command/command.h"
#include "cli/command/output.h"
#include "cli/command/policy_file.h"
#include "cli/replay/findings.h"
#include "cli/replay/guesses.h"
#include "cli/replay/input.h"
#include "cli/replay/json_report.h"
#include "cli/replay/text_report.h"
#include "policy/decision/offline.h"

namespace esm::cli {
namespace {

// Each policy keeps its own back-offs and capacities, as it would have had it been live. Both make
// the same draws, so that chance is no difference.
class Comparison {
 public:
  Comparison(const policy::Policy& old_policy, const policy::Policy& new_policy)
      : old_(old_policy),
        new_(new_policy),
        old_guesses_(old_policy),
        new_guesses_(new_policy),
        summary_{old_policy.version, new_policy.version} {}

  void Add(const Exchange& exchange) {
    if (!exchange.request) return;
    v1::DecideResponse before;
    v1::DecideResponse after;
    ++summary_.requests;
    if (!old_.Decide(*exchange.request, exchange.time, before).ok() ||
        !new_.Decide(*exchange.request, exchange.time, after).ok()) {
      return summary_.unknown.Add("the request cannot be decided; replay says why");
    }
    for (const std::string_view reason : {old_guesses_.WhyUnknown(exchange.gaps, before),
                                          new_guesses_.WhyUnknown(exchange.gaps, after)}) {
      if (!reason.empty()) return summary_.unknown.Add(reason);
    }
    const policy::Difference difference = policy::Compare(before, after);
    if (difference == policy::Difference::kNone) return;

    Group& group = groups_[{difference, SideOf(before), SideOf(after)}];
    if (group.change.requests == 0) {
      group.change = {difference, 0, 0, exchange.place, exchange.imsi, before, after};
    }
    ++group.change.requests;
    group.subscribers.insert(exchange.request->imsi());
    ++summary_.changed;
    subscribers_.insert(exchange.request->imsi());
  }

  DiffSummary Summary() const {
    DiffSummary summary = summary_;
    summary.changed_subscribers = std::ssize(subscribers_);
    for (const auto& [key, group] : groups_) {
      summary.changes.emplace_back(group.change).subscribers = std::ssize(group.subscribers);
    }
    std::stable_sort(summary.changes.begin(), summary.changes.end(),
                     [](const Change& a, const Change& b) { return a.requests > b.requests; });
    return summary;
  }

 private:
  // Without the timer, which would split a range into a group for each draw.
  using Side = std::tuple<v1::Verdict, v1::EsmCause, v1::PdnType, std::string, std::string>;

  struct Group {
    Change change;
    absl::flat_hash_set<std::string> subscribers;
  };

  static Side SideOf(const v1::DecideResponse& answer) {
    return {answer.verdict(), answer.esm_cause(), answer.pdn_type(), answer.apn(),
            answer.decided_by()};
  }

  policy::OfflineDecider old_;
  policy::OfflineDecider new_;
  Guesses old_guesses_;
  Guesses new_guesses_;
  DiffSummary summary_;
  std::map<std::tuple<policy::Difference, Side, Side>, Group> groups_;
  absl::flat_hash_set<std::string> subscribers_;
};

class Diff final : public Command {
 public:
  Help help() const override {
    return {"diff",
            "Sum up which answers to captured or logged requests a new policy would change.",
            {"esmctl diff policy.yaml candidate.yaml s1ap.pcapng",
             "esmctl diff policy.yaml candidate.yaml --log-key=decision-log.key decisions.jsonl"}};
  }

  std::vector<Flag> flags() override {
    std::vector<Flag> flags = {
        {"OLD", "", &old_path_, "The policy in force", true},
        {"NEW", "", &new_path_, "The policy to try", true},
        {"--exit-code", "", &exit_code_, "Exit with 1 if any answer would change, or is unknown"},
        {"--allow-unknown", "", &allow_unknown_,
         "With --exit-code: pass even if some requests cannot be read or judged"},
    };
    for (Flag& flag : input_.flags()) flags.push_back(std::move(flag));
    return flags;
  }

  absl::StatusOr<ExitCode> Run(bool json) override {
    const auto old_policy = OpenPolicy(old_path_);
    if (!old_policy.ok()) return old_policy.status();
    const auto new_policy = OpenPolicy(new_path_);
    if (!new_policy.ok()) return new_policy.status();

    Comparison comparison(**old_policy, **new_policy);
    Progress progress("requests");
    const auto report =
        input_.Read([&](const Exchange& exchange) { comparison.Add(exchange); }, progress);
    if (!report.ok()) return report.status();
    const DiffSummary summary = comparison.Summary();
    std::cout << (json ? ToJsonLine(summary, *report)
                       : ToText(summary, *report, input_.several_files()))
              << std::flush;
    PrintWarnings(*report);
    if (!exit_code_) return ExitCode::kSuccess;
    if (summary.changed > 0) return ExitCode::kFailure;
    if (allow_unknown_ ||
        summary.unknown.total + report->possible_requests + report->damaged_parts == 0) {
      return ExitCode::kSuccess;
    }
    return absl::FailedPreconditionError(
        "some of the input cannot be judged, so a change may be hidden; --allow-unknown lets that "
        "pass");
  }

 private:
  std::string old_path_;
  std::string new_path_;
  bool exit_code_ = false;
  bool allow_unknown_ = false;
  Input input_;
};

const Registration<Diff> kDiff;

}  // namespace
}  // namespace esm::cli
