// A comparison in words and figures.
#pragma once

#include <string>
#include <vector>

#include "cli/simulate/comparison.h"

namespace esm::cli {

// A few sentences on the storm. They hold the APN as it was typed, unescaped.
std::vector<std::string> DescribeStorm(const Comparison& comparison);

// Rows of cells: a label, then a figure for each run. The first row has the runs' names.
std::vector<std::vector<std::string>> Tabulate(const Comparison& comparison);

// Both of those, for a terminal.
std::string SummaryText(const Comparison& comparison);

// One object, on one line.
std::string SummaryJson(const Comparison& comparison);

}  // namespace esm::cli
