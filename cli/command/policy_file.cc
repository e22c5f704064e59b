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

}  // namespace esm::cli
