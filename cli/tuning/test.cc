#include <algorithm>
#include <iostream>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "absl/strings/str_format.h"
#include "absl/time/time.h"
#include "cli/command/command.h"
#include "cli/command/output.h"
#include "cli/command/policy_file.h"
#include "cli/tuning/test_file.h"
#include "esm/v1/decision.pb.h"
#include "nas/digits.h"
#include "policy/decision/offline.h"
#include "policy/file/load.h"
#include "policy/model/capacity.h"
#include "policy/request/request.h"
#include "policy/ue/ue.h"

namespace esm::cli {
namespace {

// Runs the two UEs between which all that conform lie: one takes every shortest wait, and the other
// every longest.
class TestDevice {
 public:
  // Gives how long each then waits to repeat the request. Empty unless the answer is a reject.
  // Another IMSI than the last is a new device.
  std::optional<policy::DurationRange> Receive(const policy::Request& request,
                                               const v1::DecideResponse& answer, absl::Time now);

 private:
  std::optional<nas::Digits> imsi_;
  policy::Ue soonest_;
  policy::Ue latest_{/*gives_up_at_once=*/true};
};

std::optional<policy::DurationRange> TestDevice::Receive(const policy::Request& request,
                                                         const v1::DecideResponse& answer,
                                                         absl::Time now) {
  if (imsi_ != request.imsi) *this = {};
  imsi_ = request.imsi;
  // The UE's timers hang on the APN as it named it, now or when it asked for the connection.
  const policy::UeRequest asked{
      request.connection != nullptr ? request.connection->apn() : request.message.apn,
      request.message.procedure, policy::CircumstancesOf(request)};
  if (answer.verdict() != v1::VERDICT_REJECT) {
    // The UE does not see this accept if a failure follows, so its timers and its count run on.
    return std::nullopt;
  }
  const std::string& message =
      answer.emm_cause() != 0 ? answer.emm_message() : answer.esm_message();
  soonest_.Rejected(asked, message, now, /*draw=*/0);
  latest_.Rejected(asked, message, now, /*draw=*/1);
  const auto [min, max] =
      std::minmax({soonest_.NextAttempt(asked, now) - now, latest_.NextAttempt(asked, now) - now});
  return policy::DurationRange{min, max};
}

// A policy under test, and the rules that cases have reached.
struct Subject {
  std::string path;
  std::shared_ptr<const policy::Policy> policy;
  std::set<const policy::Rule*> reached;
};

void Increment(std::string& digits) {
  for (auto digit = digits.rbegin(); digit != digits.rend(); ++digit) {
    *digit = *digit == '9' ? '0' : static_cast<char>(*digit + 1);
    if (*digit != '0') return;
  }
}

// Reports each expectation that is not met.
void RunCase(const TestCase& test, Subject& subject, policy::Report& failures) {
  policy::OfflineDecider decider(*subject.policy);
  absl::Time now = test.start;
  v1::DecideRequest request;
  v1::DecideResponse answer;
  TestDevice last_device;
  for (const TestStep& step : test.steps) {
    now += step.wait;
    if (step.request) request = *step.request;
    if (request.imsi().empty()) request.set_imsi(HomeSubscriber(*subject.policy));
    for (int device = 0; device < step.devices; ++device) {
      if (device > 0) Increment(*request.mutable_imsi());
      const absl::StatusOr<policy::Outcome> outcome = decider.Decide(request, now, answer);
      if (!outcome.ok()) return failures.Error(step.place, std::string(outcome.status().message()));
      subject.reached.insert(outcome->rule);
    }
    const Observed observed{answer,
                            last_device.Receive(*policy::ReadRequest(request), answer, now)};
    for (const Expectation& expected : step.expectations) {
      if (const auto mismatch = Mismatch(expected, observed)) {
        failures.Error(expected.place, *mismatch);
      }
    }
  }
}

class TestCommand final : public Command {
 public:
  Help help() const override {
    return {.name = "test",
            .summary = "Run a policy's test cases, and list the rules that none reaches.",
            .examples = {"esmctl test policy.test.yaml",
                         "esmctl test --policy=candidate.yaml --strict policy.test.yaml"}};
  }

  std::vector<Flag> flags() override {
    return {{"FILE", "", &files_, "Files of test cases", true},
            {"--policy", "FILE", &policy_path_, "Test this policy, whichever the files name"},
            {"--strict", "", &strict_, "Fail if no case reaches some rule"}};
  }

  absl::StatusOr<ExitCode> Run(bool json) override {
    json_ = json;
    report_.set_passed(0);
    report_.set_failed(0);
    for (const std::string& path : files_) RunFile(path);
    ListUnreachedRules();
    report_.set_ok(report_.failed() == 0 && report_.diagnostics().empty() &&
                   (!strict_ || report_.unreached_rules().empty()));
    std::cout << (json ? ToJson(report_) : Summary()) << '\n';
    return report_.ok() ? ExitCode::kSuccess : ExitCode::kFailure;
  }

 private:
  void RunFile(const std::string& path) {
    policy::Report faults(path);
    const std::optional<TestFile> file = ReadTestFile(faults);
    if (file && file->policy_path.empty() && policy_path_.empty()) {
      faults.Error({}, "name the policy with the key \"policy\", or with --policy");
    }
    if (faults.failed()) return NoteUnusable(faults.Sorted());
    Subject* subject = Open(policy_path_.empty() ? file->policy_path : policy_path_);
    if (subject == nullptr) return;

    Progress progress("cases", static_cast<int64_t>(file->cases.size()));
    for (const TestCase& test : file->cases) {
      policy::Report failures(path);
      RunCase(test, *subject, failures);
      NoteResult(test, failures);
      progress.Update(&test - file->cases.data());
    }
  }

  // Null if the policy does not load.
  Subject* Open(const std::string& path) {
    const policy::LoadedPolicy loaded = policy::LoadPolicy(path);
    if (loaded.policy == nullptr) {
      NoteUnusable(loaded.diagnostics);
      return nullptr;
    }
    // By version, so that files which reach one policy by different paths share its coverage.
    return &subjects_.try_emplace(loaded.policy->version, Subject{path, loaded.policy})
                .first->second;
  }

  void NoteUnusable(const std::vector<policy::Diagnostic>& diagnostics) {
    ++unusable_;
    AppendDiagnostics(diagnostics, *report_.mutable_diagnostics());
    if (!json_) PrintDiagnostics(diagnostics);
  }

  void NoteResult(const TestCase& test, const policy::Report& failures) {
    v1::TestReport::Case& result = *report_.add_cases();
    result.set_file(failures.file());
    result.set_name(test.name);
    result.set_passed(!failures.failed());
    if (result.passed()) return report_.set_passed(report_.passed() + 1);

    report_.set_failed(report_.failed() + 1);
    AppendDiagnostics(failures.Sorted(), *result.mutable_failures());
    if (json_) return;
    std::cout << "FAILED " << Printable(test.name) << '\n';
    for (const policy::Diagnostic& failure : failures.Sorted()) {
      std::cout << "  " << Printable(failure.ToString()) << '\n';
    }
  }

  void ListUnreachedRules() {
    for (const auto& [version, subject] : subjects_) {
      for (const policy::Rule& rule : subject.policy->rules.entries()) {
        if (subject.reached.contains(&rule)) continue;
        v1::TestReport::UnreachedRule& unreached = *report_.add_unreached_rules();
        unreached.set_policy(subject.path);
        unreached.set_name(rule.name);
      }
    }
  }

  std::string Summary() const {
    std::string text;
    for (const v1::TestReport::UnreachedRule& rule : report_.unreached_rules()) {
      absl::StrAppendFormat(&text, "%s: no case reaches the rule %s\n", Printable(rule.policy()),
                            Printable(rule.name()));
    }
    absl::StrAppendFormat(&text, "%d passed, %d failed", report_.passed(), report_.failed());
    if (unusable_ > 0) {
      absl::StrAppendFormat(&text, "; %d of %d files could not be run", unusable_, files_.size());
    }
    return text;
  }

  std::vector<std::string> files_;
  std::string policy_path_;
  bool strict_ = false;

  bool json_ = false;
  int unusable_ = 0;
  std::map<std::string, Subject> subjects_;
  v1::TestReport report_;
};

const Registration<TestCommand> kTestCommand;

}  // namespace
}  // namespace esm::cli
