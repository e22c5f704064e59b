// Reads the two lists of a policy in which the first match counts. Both need the rest of the
// policy to have been read.
#pragma once

#include "policy/file/when.h"
#include "policy/model/policy.h"
#include "policy/yaml/diagnostic.h"
#include "policy/yaml/yaml.h"

namespace esm::policy {

// Without an error, each has one entry for each item in the file.
std::vector<Rule> ReadRules(const Node& root, const Policy& policy, WhenReader& when,
                            Report& report);

std::vector<ApnReplacement> ReadApnReplacements(const Node& root, const Policy& policy,
                                                WhenReader& when, Report& report);

}  // namespace esm::policy
