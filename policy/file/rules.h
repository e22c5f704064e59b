// Reads the two lists of a policy in which the first match counts. Both need the rest of the
// policy to have been read.
#pragma once

#include "policy/file/diagnostic.h"
#include "policy/file/when.h"
#include "policy/file/yaml.h"
#include "policy/policy.h"

namespace esm::policy {

// One for each item of `rules`, even if it is faulty.
std::vector<Rule> ReadRules(const Node& root, const Policy& policy, WhenReader& when,
                            Report& report);

std::vector<ApnReplacement> ReadApnReplacements(const Node& root, const Policy& policy,
                                                WhenReader& when, Report& report);

}  // namespace esm::policy
