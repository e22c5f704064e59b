// The file in the data directory that holds the policy in force and the one before it.
#pragma once

#include <string>

#include "absl/status/status.h"
#include "esm/v1/saved_policy.pb.h"

namespace esm::server {

// Empty if there is no such file. One that is damaged is logged.
v1::SavedPolicies ReadSavedPolicies(const std::string& path);

// In one step, and synced.
absl::Status WriteSavedPolicies(const std::string& path, const v1::SavedPolicies& saved);

}  // namespace esm::server
