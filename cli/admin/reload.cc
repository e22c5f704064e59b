#include <string>

#include "absl/strings/str_format.h"
#include "cli/admin/admin_command.h"

namespace esm::cli {
namespace {

std::string DescribeFile(const char* what, const v1::PolicyStatus& file, const std::string& note) {
  std::string text;
  for (const std::string& line : file.diagnostics()) text += Printable(line) + "\n";
  if (file.reload_failed()) {
    return text + absl::StrFormat("%s: %s has faults, so version %s stays in force\n", what,
                                  Printable(file.path()), file.version());
  }
  return text + absl::StrFormat("%s: version %s%s\n", what, file.version(), note);
}

std::string DescribeReload(const v1::ReloadResponse& response) {
  const std::string& previous = response.previous_version();
  std::string text =
      DescribeFile("policy", response.policy(),
                   previous == response.policy().version() ? ", unchanged" : ", was " + previous);
  if (response.has_shadow_policy()) {
    text += DescribeFile("shadow policy", response.shadow_policy(), "");
  }
  return text;
}

class Reload final : public AdminCommand {
 public:
  Help help() const override {
    return {"reload",
            "Have a server read its policy files again. A bad file leaves the old policy in force.",
            {"esmctl reload", "esmctl check policy.yaml && esmctl reload"}};
  }

  absl::StatusOr<ExitCode> Run(bool json) override {
    const auto response = Call("Reload", v1::ReloadRequest(), json, DescribeReload);
    if (!response.ok()) return response.status();
    const bool failed =
        response->policy().reload_failed() || response->shadow_policy().reload_failed();
    return failed ? ExitCode::kFailure : ExitCode::kSuccess;
  }
};

const Registration<Reload> kRegistration;

}  // namespace
}  // namespace esm::cli
