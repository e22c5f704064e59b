// Reads the two lists of a policy in which the first match counts. Both need the rest of the
// policy to have been read.
#pragma once

#include "policy/file/diagnostic.h"
#include "policy/file/when.h"
#include "policy/file/yaml.h"
#include "policy/policy.h"

namespace esm::policy {

// Without an error, each has one entry for each item in the file.
std::vector<Rule> ReadRules(const Node& root, const Policy& policy, WhenReader& when,
                            Report& report);

std::vector<ApnReplacement> ReadApnReplacements(const Node& root, const Policy& policy,
                                                WhenReader& when, Report& report);

}  // namespace esm::policy
