#pragma once

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "policy/model/policy.h"

namespace esm::cli {

// Loads a policy that a subcommand is to use. Prints its faults, if any, on standard error.
absl::StatusOr<std::shared_ptr<const policy::Policy>> OpenPolicy(const std::string& path);

}  // namespace esm::cli
