#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "cli/admin/admin_command.h"
#include "cli/admin/describe.h"

namespace esm::cli {
namespace {

std::string DescribePolicy(const v1::GetPolicyResponse& policy) {
  std::string text;
  for (const std::string& line : Describe(policy.status())) text += Printable(line) + "\n";
  const auto show = [](std::string* out, const std::string& name) { *out += ShowName(name); };
  absl::StrAppendFormat(&text, "\nAPNs: %s\n", absl::StrJoin(policy.apns(), ", ", show));
  if (!policy.rules().empty()) text += "\n     MATCHES    LINE  RULE\n";
  for (const v1::GetPolicyResponse::Rule& rule : policy.rules()) {
    absl::StrAppendFormat(&text, "%12d %7d  %s\n", rule.matches(), rule.line(),
                          ShowName(rule.name()));
  }
  if (!policy.lists().empty()) text += "\n      VALUES  LIST\n";
  for (const v1::GetPolicyResponse::List& list : policy.lists()) {
    absl::StrAppendFormat(
        &text, "%12s  %s%s\n", list.has_size() ? std::to_string(list.size()) : "unused",
        ShowName(list.name()), list.path().empty() ? "" : ", from " + Printable(list.path()));
  }
  return text;
}

std::string Source(const v1::GetPolicyResponse& policy) {
  // Line ends and tabs stay, so that the output is a policy.
  std::string text;
  for (std::string_view rest = policy.source(); !rest.empty();) {
    const std::string_view run = rest.substr(0, rest.find_first_of("\n\t"));
    text += Printable(run);
    text += rest.substr(run.size(), 1);
    rest.remove_prefix(std::min(run.size() + 1, rest.size()));
  }
  return text;
}

class Policy final : public AdminCommand {
 public:
  Help help() const override {
    return {"policy",
            "Show the policy that is in force, and how often each rule has matched.",
            {"esmctl policy", "esmctl policy --source | diff - policy.yaml"}};
  }

  std::vector<Flag> own_flags() override {
    return {{"--source", "", &source_, "Print the policy file as it was loaded"}};
  }

  absl::StatusOr<ExitCode> Run(bool json) override {
    v1::GetPolicyRequest request;
    request.set_with_source(source_);
    return Exit(Call("GetPolicy", request, json, source_ ? Source : DescribePolicy));
  }

 private:
  bool source_ = false;
};

const Registration<Policy> kPolicyCommand;

}  // namespace
}  // namespace esm::cli
