#include "cli/simulate/comparison.h"

#include <algorithm>

#include "absl/strings/str_format.h"
#include "cli/command/output.h"
#include "cli/simulate/simulation.h"
#include "cli/simulate/timer_network.h"
#include "nas/apn.h"

namespace esm::cli {

absl::StatusOr<Comparison> Compare(const policy::Policy& policy, const Fleet& fleet,
                                   const Storm& storm) {
  PolicyNetwork paced(policy, fleet, storm, DecideOffline(policy, storm.seed));
  const absl::StatusOr<double> stated = paced.FindCapacity(storm.low_priority == 1);
  if (!stated.ok()) return stated.status();
  const double capacity = std::min(*stated, storm.gateway.per_second.value_or(*stated));
  if (capacity == policy::Capacity::kNoCeiling) {
    return absl::FailedPreconditionError(absl::StrFormat(
        "APN \"%s\" has no capacity in the policy, nor has a rule that matches these devices; give "
        "it one, as \"capacity: 200/s\", or give the gateway a limit, as --gateway=200/s",
        nas::NormalizeApn(fleet.apn)));
  }
  if (storm.background_per_second >= capacity) {
    return absl::FailedPreconditionError(
        absl::StrFormat("a background of %g/s leaves the storm nothing of the capacity of %g/s",
                        storm.background_per_second, capacity));
  }

  Comparison comparison{storm, nas::NormalizeApn(fleet.apn), policy.version, capacity};
  const auto run = [&](const char* key, const char* name, Network& network) {
    Progress progress(name, storm.devices);
    comparison.runs.push_back({key, name, Simulate(storm, capacity, network, [&](int64_t done) {
                                 progress.Update(done);
                               })});
  };
  TimerNetwork fixed(*stated, 300, 300, storm);
  TimerNetwork random(*stated, 60, 600, storm);
  run("policy", "This policy", paced);
  run("fixed", "Fixed 5 min", fixed);
  run("random", "Random 1-10 min", random);
  return comparison;
}

}  // namespace esm::cli
