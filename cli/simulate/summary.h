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

// One object, on one line. Its figures are those of the policy's run, as storm.h defines them.
// `baselines.fixed` and `baselines.random` hold the same for the other two runs. `obeying`,
// `ignoring_timers`, `normal_priority`, `low_priority` and `background` hold the counts and waits
// of each kind of device, if its flag was given. `drain_seconds` and `drain_ratio` are null if no
// device was admitted or the run was cut short. An early retry counts as a reject.
std::string SummaryJson(const Comparison& comparison);

}  // namespace esm::cli
