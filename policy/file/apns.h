// Reads the APNs of a policy.
#pragma once

#include <string>

#include "policy/model/policy.h"
#include "policy/yaml/diagnostic.h"
#include "policy/yaml/yaml.h"

namespace esm::policy {

void ReadApns(const Node& root, Policy& policy, Report& report);

// The name of an APN that the policy must have. Empty for null. Requires ReadApns().
std::string ReadKnownApn(const Node* name, const Policy& policy, Report& report);

}  // namespace esm::policy
