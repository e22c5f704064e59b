// Reads the APNs of a policy.
#pragma once

#include <string>

#include "policy/file/diagnostic.h"
#include "policy/file/yaml.h"
#include "policy/policy.h"

namespace esm::policy {

void ReadApns(const Node& root, Policy& policy, Report& report);

// The name of an APN that the policy must have. Empty for null. Requires ReadApns().
std::string ReadKnownApn(const Node* name, const Policy& policy, Report& report);

// To end a message about an APN that the policy lacks.
std::string SuggestApn(const std::string& name, const Policy& policy);

}  // namespace esm::policy
