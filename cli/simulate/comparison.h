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

}  // namespace esm::cli
