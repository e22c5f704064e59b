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

}  // namespace esm::cli
