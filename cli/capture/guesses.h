// Tells when an answer would rest on something that the input does not show.
#pragma once

#include <string_view>

#include "cli/capture/exchange.h"
#include "policy/policy.h"

namespace esm::cli {

// The gaps that matter to a policy.
Gaps GapsThatMatter(const policy::Policy& policy);

// Why the policy's answer to the request is not known. Empty if it is.
std::string_view WhyUnknown(const Gaps& gaps, const Gaps& that_matter);

}  // namespace esm::cli
