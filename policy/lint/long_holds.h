#pragma once

#include "policy/model/policy.h"
#include "policy/yaml/diagnostic.h"
#include "policy/yaml/yaml.h"

namespace esm::policy {

// Warns of a reject that holds a UE far longer than it looks, by the forecast of what the UE does.
// `policy` is what `root` gave with no error.
void WarnOfLongHolds(const Node& root, const Policy& policy, Report& report);

}  // namespace esm::policy
