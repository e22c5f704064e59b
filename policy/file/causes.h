// Reads the causes that a policy names and the IEs that go with them, and holds both to the
// inclusion rules.
#pragma once

#include "policy/model/policy.h"
#include "policy/yaml/diagnostic.h"
#include "policy/yaml/yaml.h"

namespace esm::policy {

// `causes`, `gtpv2_causes` and `check_causes`. Requires the policy's release.
void ReadCauses(const Node& root, Policy& policy, Report& report);

// The `reject` of a rule, and its IEs: each the rule's own, or else that of the cause. Requires
// the rule's `when`, and ReadCauses().
void ReadReject(const Node& entry, const Policy& policy, Rule& rule, Report& report);

}  // namespace esm::policy
