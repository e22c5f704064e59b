#pragma once

#include <string>

#include "policy/model/policy.h"

namespace esm::policy {

// To end a message about an APN that the policy lacks.
std::string SuggestApn(const std::string& name, const Policy& policy);

}  // namespace esm::policy
