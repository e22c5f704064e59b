#pragma once

#include <istream>
#include <string>

#include "absl/status/status.h"
#include "cli/capture/exchange.h"
#include "policy/audit/pseudonyms.h"

namespace esm::cli {

// Gives each entry of a decision log, unmasked if `pseudonyms` is not null. Passes over damaged
// lines with a warning, and fails if there is nothing else.
absl::Status ReadDecisionLog(std::istream& file, const std::string& path,
                             policy::Pseudonyms* pseudonyms, const ExchangeSink& sink,
                             InputReport& report);

}  // namespace esm::cli
