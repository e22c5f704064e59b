// The device of a test case.
#pragma once

#include <optional>

#include "absl/time/time.h"
#include "esm/v1/decision.pb.h"
#include "policy/model/capacity.h"
#include "policy/request/request.h"
#include "policy/ue/ue.h"

namespace esm::cli {

// Runs the two UEs between which all that conform lie: one takes every shortest wait, and the other
// every longest.
class TestDevice {
 public:
  // Gives how long each then waits to repeat the request. Empty unless the answer is a reject.
  // Another IMSI than the last is a new device.
  std::optional<policy::DurationRange> Receive(const policy::Request& request,
                                               const v1::DecideResponse& answer, absl::Time now);

 private:
  std::optional<nas::Digits> imsi_;
  policy::Ue soonest_;
  policy::Ue latest_{/*gives_up_at_once=*/true};
};

}  // namespace esm::cli
