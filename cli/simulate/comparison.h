#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "cli/simulate/policy_network.h"
#include "cli/simulate/storm.h"
#include "policy/model/policy.h"

namespace esm::cli {

// One storm under a policy, and under the timers that an MME would send without it.
struct Comparison {
  struct Run {
    // For JSON, and for people.
    std::string key;
    std::string name;
    StormResult result;
  };

  Storm storm;
  std::string apn;
  std::string policy_version;
  // The policy's or the gateway's, whichever is lower.
  double capacity = 0;
  // The policy's comes first.
  std::vector<Run> runs;
};

absl::StatusOr<Comparison> Compare(const policy::Policy& policy, const Fleet& fleet,
                                   const Storm& storm);

// A comparison in words and figures.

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

// A page of HTML that loads nothing and runs no script.
std::string ReportHtml(const Comparison& comparison);

}  // namespace esm::cli
