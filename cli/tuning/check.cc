#include <iostream>
#include <string>
#include <vector>

#include "absl/strings/str_format.h"
#include "cli/command/command.h"
#include "cli/command/output.h"
#include "cli/command/policy_file.h"
#include "policy/file/load.h"

namespace esm::cli {
namespace {

std::string Summary(const policy::LoadedPolicy& loaded, bool ok) {
  if (loaded.policy == nullptr) return "not usable";
  return absl::StrFormat("%s, version %s: %s, %s, %s", ok ? "ok" : "not ok with --strict",
                         loaded.policy->version, Count(loaded.policy->apns.size(), "APN"),
                         Count(loaded.policy->rules.entries().size(), "rule"),
                         Count(loaded.diagnostics.size(), "warning"));
}

class CheckCommand final : public Command {
 public:
  Help help() const override {
    return {.name = "check",
            .summary = "Report every fault and pitfall of a policy file.",
            .examples = {"esmctl check policy.yaml", "esmctl check --strict east.yaml west.yaml"}};
  }

  std::vector<Flag> flags() override {
    return {{"FILE", "", &files_, "Policy files", true},
            {"--strict", "", &strict_, "Fail on a warning too"}};
  }

  absl::StatusOr<ExitCode> Run(bool json) override {
    v1::CheckReport report;
    report.set_ok(true);
    for (const std::string& path : files_) {
      const policy::LoadedPolicy loaded = policy::LoadPolicy(path);
      v1::CheckReport::File& file = *report.add_files();
      file.set_file(path);
      file.set_ok(loaded.policy != nullptr && (!strict_ || loaded.diagnostics.empty()));
      if (loaded.policy != nullptr) file.set_policy_version(loaded.policy->version);
      AppendDiagnostics(loaded.diagnostics, *file.mutable_diagnostics());
      if (!file.ok()) report.set_ok(false);
      if (json) continue;
      PrintDiagnostics(loaded.diagnostics);
      std::cout << Printable(path) << ": " << Summary(loaded, file.ok()) << '\n';
    }
    if (json) std::cout << ToJson(report) << '\n';
    return report.ok() ? ExitCode::kSuccess : ExitCode::kFailure;
  }

 private:
  std::vector<std::string> files_;
  bool strict_ = false;
};

const Registration<CheckCommand> kCheckCommand;

}  // namespace
}  // namespace esm::cli
