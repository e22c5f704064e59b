// The findings, for a person. Each function gives whole lines that are safe to print.
#pragma once

#include <string>

#include "cli/capture/exchange.h"
#include "cli/replay/findings.h"

namespace esm::cli {

std::string ToText(const Replayed& replayed, bool name_file);
std::string ToText(const ReplayTotals& totals, const InputReport& input);
std::string ToText(const DiffSummary& summary, const InputReport& input, bool name_file);

}  // namespace esm::cli
