#pragma once

#include "policy/model/policy.h"
#include "policy/yaml/diagnostic.h"
#include "policy/yaml/yaml.h"

namespace esm::policy {

// Warns of a rule or an APN replacement that can never match. It never warns wrongly, but it does
// not see that several earlier rules cover one between them, and its effort is bounded.
// `policy` is what `root` gave with no error.
void WarnOfDeadRules(const Node& root, const Policy& policy, Report& report);

}  // namespace esm::policy
