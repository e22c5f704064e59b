#include <string>
#include <vector>

#include "absl/strings/str_format.h"
#include "cli/admin/admin_command.h"

namespace esm::cli {
namespace {

using Change = v1::PolicyChanges::Change;

std::string Subject(const Change& change) {
  const std::string& section = change.section();
  if (change.name().empty()) return section;
  const char* noun = section == "apns"     ? "APN"
                     : section == "rules"  ? "rule"
                     : section == "lists"  ? "list"
                     : section == "causes" ? "cause"
                                           : "replacement";
  return absl::StrFormat("%s %s", noun, ShowName(change.name()));
}

std::string Sizes(const Change& change) {
  if (change.has_size_before() && change.has_size_after()) {
    return absl::StrFormat(": %d -> %s", change.size_before(), Count(change.size_after(), "value"));
  }
  if (!change.has_size_before() && !change.has_size_after()) return "";
  return ": " + Count(change.size_before() + change.size_after(), "value");
}

std::string DescribeChanges(const v1::PolicyChanges& changes) {
  std::string text;
  for (const Change& change : changes.changes()) {
    const char* verb = change.kind() == Change::KIND_ADDED     ? "added"
                       : change.kind() == Change::KIND_REMOVED ? "removed"
                       : change.kind() == Change::KIND_MOVED   ? "moved"
                                                               : "changed";
    absl::StrAppendFormat(&text, "  %-8s %s%s\n", verb, Subject(change), Sizes(change));
  }
  if (const uint64_t more = changes.total_size() - changes.changes_size(); more > 0) {
    absl::StrAppendFormat(&text, "  and %d more\n", more);
  }
  return text;
}

std::string DescribeFile(const char* what, const v1::PolicyStatus& file, const std::string& note) {
  std::string text;
  for (const std::string& line : file.diagnostics()) text += Printable(line) + "\n";
  if (file.reload_failed()) {
    return text + absl::StrFormat("%s: %s has faults, so version %s stays in force\n", what,
                                  Printable(file.path()), file.version());
  }
  return text + absl::StrFormat("%s: version %s%s\n", what, file.version(), note);
}

std::string DescribeLive(const v1::ReloadResponse& response) {
  const std::string& previous = response.previous_version();
  const v1::PolicyStatus& policy = response.policy();
  if (!policy.save_error().empty()) {
    PrintWarning("a restart will not know of this policy: " + policy.save_error());
  }
  return DescribeFile("policy", policy,
                      previous == policy.version() ? ", unchanged" : ", was " + previous) +
         DescribeChanges(response.changes());
}

std::string DescribeReload(const v1::ReloadResponse& response) {
  std::string text = DescribeLive(response);
  if (response.has_shadow_policy()) {
    text += DescribeFile("shadow policy", response.shadow_policy(), "");
  }
  return text;
}

std::string DescribeAnswers(const v1::AnswerChanges& answers) {
  if (answers.compared() == 0) return "there are no recent requests to try it on\n";
  std::string text = absl::StrFormat("%d of %s would be answered otherwise\n", answers.differed(),
                                     Count(answers.compared(), "recent request"));
  for (const v1::AnswerChanges::Group& group : answers.groups()) {
    const std::string change = group.before() == group.after()
                                   ? ", with another " + group.difference()
                                   : " -> " + group.after();
    absl::StrAppendFormat(&text, "%8d  %s\n", group.requests(), Printable(group.before() + change));
  }
  return text;
}

std::string DescribePreview(const v1::PreviewReloadResponse& preview) {
  std::string text;
  for (const std::string& line : preview.diagnostics()) text += Printable(line) + "\n";
  if (preview.version() == preview.previous_version()) {
    absl::StrAppendFormat(&text, "policy: version %s, unchanged\n", preview.version());
  } else if (!preview.version().empty()) {
    absl::StrAppendFormat(&text, "policy: version %s in place of %s\n%s", preview.version(),
                          preview.previous_version(), DescribeChanges(preview.changes()));
  }
  if (preview.has_answers()) text += DescribeAnswers(preview.answers());
  return text + (preview.refused() ? "dry run: the reload would be refused\n"
                                   : "dry run: nothing was reloaded\n");
}

class Reload final : public AdminCommand {
 public:
  Help help() const override {
    return {
        "reload",
        "Have a server read its policy files again. A bad file leaves the old policy in force.",
        {"esmctl reload", "esmctl reload --dry-run", "esmctl check policy.yaml && esmctl reload"}};
  }

  std::vector<Flag> own_flags() override {
    return {{"--dry-run", "", &dry_run_,
             "Only print what would change, and for how many recent requests"},
            {"--force", "", &force_, "Let a list shrink by more than its max_shrink"}};
  }

  absl::StatusOr<ExitCode> Run(bool json) override {
    v1::ReloadRequest request;
    request.set_force(force_);
    if (dry_run_) {
      const auto preview = Call("PreviewReload", request, json, DescribePreview);
      if (!preview.ok()) return preview.status();
      return preview->refused() ? ExitCode::kFailure : ExitCode::kSuccess;
    }
    const auto response = Call("Reload", request, json, DescribeReload);
    if (!response.ok()) return response.status();
    const bool failed =
        response->policy().reload_failed() || response->shadow_policy().reload_failed();
    return failed ? ExitCode::kFailure : ExitCode::kSuccess;
  }

 private:
  bool dry_run_ = false;
  bool force_ = false;
};

class Rollback final : public AdminCommand {
 public:
  Help help() const override {
    return {"rollback",
            "Return to the policy before this one, with its lists, whatever the files say now.",
            {"esmctl rollback"}};
  }

  absl::StatusOr<ExitCode> Run(bool json) override {
    return Exit(Call("Rollback", v1::RollbackRequest(), json, DescribeRollback));
  }

 private:
  static std::string DescribeRollback(const v1::ReloadResponse& response) {
    return DescribeLive(response) +
           "the rollback holds until a reload, or until a start finds that the files have "
           "changed\n";
  }
};

const Registration<Reload> kReload;
const Registration<Rollback> kRollback;

}  // namespace
}  // namespace esm::cli
