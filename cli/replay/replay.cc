#include <unistd.h>

#include <iostream>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "cli/command/command.h"
#include "cli/command/output.h"
#include "cli/command/policy_file.h"
#include "cli/replay/findings.h"
#include "cli/replay/guesses.h"
#include "cli/replay/input.h"
#include "cli/replay/json_report.h"
#include "cli/replay/text_report.h"
#include "nas/digits.h"
#include "nas/downlink.h"
#include "policy/decision/offline.h"
#include "policy/yaml/values.h"

namespace esm::cli {
namespace {

using policy::Difference;

std::vector<policy::Ban> BrokenRules(const Replayed& replayed, policy::Release release) {
  const auto downlink = nas::ReadDownlink(replayed.exchange.answer->esm_message());
  if (!downlink || !std::holds_alternative<nas::Reject>(*downlink)) return {};
  const auto& request = replayed.request;
  return policy::BrokenRules(
      std::get<nas::Reject>(*downlink),
      {.release = release,
       .emergency = request && request->emergency(),
       .high_priority_access =
           request ? request->high_priority_access() : replayed.exchange.high_priority_access});
}

Replayed Judge(const Exchange& exchange, policy::Release release, const Guesses& guesses,
               policy::OfflineDecider& decider) {
  Replayed replayed = {exchange};
  if (exchange.request) {
    replayed.error = decider.Decide(*exchange.request, exchange.time, replayed.ours).status();
    if (replayed.error.ok()) replayed.request = *policy::ReadRequest(*exchange.request);
    replayed.unknown = guesses.WhyUnknown(exchange.gaps, replayed.ours);
  }
  if (!exchange.answer) return replayed;
  replayed.broken_rules = BrokenRules(replayed, release);
  if (!replayed.request || !replayed.unknown.empty()) return replayed;
  replayed.difference = policy::Compare(*exchange.answer, replayed.ours);
  // A capture does not tell the grant as the policy states it.
  if (replayed.difference == Difference::kGrant && exchange.place.unit == Place::Unit::kFrame) {
    replayed.difference = Difference::kNone;
  }
  return replayed;
}

void Count(const Replayed& replayed, ReplayTotals& totals) {
  if (!replayed.broken_rules.empty()) ++totals.illegal_rejects;
  if (!replayed.exchange.request) return;
  ++totals.requests;
  if (!replayed.unknown.empty()) totals.unknown.Add(replayed.unknown);
  if (!replayed.difference) {
    ++totals.not_compared;
  } else if (replayed.difference == Difference::kNone) {
    ++totals.same;
  } else if (replayed.difference <= Difference::kCause) {
    ++totals.other_verdict_or_cause;
  } else {
    ++totals.other_details;
  }
}

class Replay final : public Command {
 public:
  Help help() const override {
    return {"replay",
            "Show what a policy would answer to captured or logged requests, beside the real "
            "answers.",
            {"esmctl replay --policy=policy.yaml s1ap.pcapng",
             "esmctl replay --policy=policy.yaml --only-differences decisions.jsonl*",
             "esmctl replay --policy=policy.yaml --log-key=decision-log.key "
             "--imsi=001010000000001 --explain decisions.jsonl"}};
  }

  std::vector<Flag> flags() override {
    std::vector<Flag> flags = {
        {"--policy", "FILE", &policy_path_, "The policy to try", true},
        {"--imsi", "IMSI", &imsi_, "Show and count only this subscriber"},
        {"--only-differences", "", &only_differences_,
         "Show only answers that differ or broke an inclusion rule"},
        {"--explain", "", &explain_, "Show the steps of each decision"},
    };
    for (Flag& flag : input_.flags()) flags.push_back(std::move(flag));
    return flags;
  }

  absl::StatusOr<ExitCode> Run(bool json) override {
    if (!imsi_.empty()) {
      const absl::StatusOr<nas::Digits> imsi = policy::ParseWholeImsi(imsi_);
      if (!imsi.ok()) return UsageError("--imsi must be 6 to 15 digits");
      imsi_ = imsi->ToString();
    }
    const auto policy = OpenPolicy(policy_path_);
    if (!policy.ok()) return policy.status();

    policy::OfflineDecider decider(**policy);
    const Guesses guesses(**policy);
    ReplayTotals totals;
    Progress progress("requests");
    const bool at_terminal = isatty(STDOUT_FILENO) != 0;
    const auto replay = [&](Exchange exchange) {
      const bool wanted = imsi_.empty() || exchange.imsi == imsi_;
      if (exchange.request) exchange.request->set_explain(explain_ && wanted);
      // The others are decided too, since they use up capacity.
      const Replayed replayed = Judge(exchange, (*policy)->release, guesses, decider);
      if (!wanted) return;
      Count(replayed, totals);
      if (!IsShown(replayed)) return;
      // Each line of JSON is a request, so a reject without one goes with the summary.
      const bool aside = json && !exchange.request;
      if (at_terminal || aside) progress.Erase();
      (aside ? std::cerr : std::cout)
          << (json && !aside ? ToJsonLine(replayed) : ToText(replayed, input_.several_files()));
    };
    const auto report = input_.Read(replay, progress);
    if (!report.ok()) return report.status();
    if (!imsi_.empty() && report->masked_entries > 0) {
      return UsageError("the log's IMSIs are masked, so --imsi needs --log-key");
    }
    (json ? std::cerr : std::cout) << ToText(totals, *report) << std::flush;
    PrintWarnings(*report);
    return ExitCode::kSuccess;
  }

 private:
  bool IsShown(const Replayed& replayed) const {
    if (!replayed.broken_rules.empty()) return true;
    const bool differs = replayed.difference.value_or(Difference::kNone) != Difference::kNone;
    return replayed.exchange.request && (differs || !only_differences_);
  }

  std::string policy_path_;
  std::string imsi_;
  bool only_differences_ = false;
  bool explain_ = false;
  Input input_;
};

const Registration<Replay> kReplay;

}  // namespace
}  // namespace esm::cli
