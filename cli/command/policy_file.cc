#include "cli/command/policy_file.h"

#include <iostream>

#include "cli/command/output.h"
#include "policy/file/load.h"

namespace esm::cli {

absl::StatusOr<std::shared_ptr<const policy::Policy>> OpenPolicy(const std::string& path) {
  const policy::LoadedPolicy loaded = policy::LoadPolicy(path);
  if (loaded.policy != nullptr) return loaded.policy;
  for (const policy::Diagnostic& diagnostic : loaded.diagnostics) {
    std::cerr << Printable(diagnostic.ToString()) << '\n';
  }
  return absl::FailedPreconditionError("cannot use the policy " + path);
}

std::string HomePlmn(const policy::Policy& policy) {
  return policy.home_plmns.empty() ? "00101" : policy.home_plmns.front().ToString();
}

std::string HomeSubscriber(const policy::Policy& policy) {
  std::string imsi = HomePlmn(policy);
  imsi.resize(nas::Digits::kMaxSize - 1, '0');
  return imsi + '1';
}

void PrintDiagnostics(std::span<const policy::Diagnostic> diagnostics) {
  for (const policy::Diagnostic& diagnostic : diagnostics) {
    std::cerr << Printable(diagnostic.ToString());
    if (!diagnostic.warning.name.empty()) std::cerr << " [" << diagnostic.warning.name << ']';
    std::cerr << '\n';
  }
}

void AppendDiagnostics(std::span<const policy::Diagnostic> diagnostics,
                       google::protobuf::RepeatedPtrField<v1::FileDiagnostic>& field) {
  for (const policy::Diagnostic& diagnostic : diagnostics) {
    v1::FileDiagnostic& added = *field.Add();
    added.set_file(diagnostic.file);
    added.set_line(diagnostic.line);
    added.set_column(diagnostic.column);
    added.set_severity(diagnostic.severity == policy::Diagnostic::Severity::kError ? "error"
                                                                                   : "warning");
    added.set_message(diagnostic.message);
    added.set_name(std::string(diagnostic.warning.name));
  }
}

}  // namespace esm::cli
