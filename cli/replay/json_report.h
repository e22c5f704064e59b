// The findings, for a program. Each function gives one line. docs/changing-a-policy.md has the
// keys.
#pragma once

#include <string>

#include "cli/capture/exchange.h"
#include "cli/replay/findings.h"

namespace esm::cli {

// Requires an exchange with a request.
std::string ToJsonLine(const Replayed& replayed);
std::string ToJsonLine(const DiffSummary& summary, const InputReport& input);

}  // namespace esm::cli
