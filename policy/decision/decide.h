// The one decision function. Serving, shadowing, tests, replay, simulation and the client's
// fallback all call it.
#pragma once

#include "esm/v1/decision.pb.h"
#include "policy/model/policy.h"
#include "policy/request/request.h"
#include "policy/state/moment.h"
#include "policy/steps/outcome.h"
#include "policy/steps/state.h"

namespace esm::policy {

// Fills `response`, which must be empty.
Outcome Decide(const Request& request, const Policy& policy, const State& state,
               const Moment& moment, v1::DecideResponse& response);

// For a caller with no policy at all: answers a faulty message or a reported failure, under the
// strictest inclusion rules, and accepts everything else.
void DecideWithoutPolicy(const Request& request, const Moment& moment,
                         v1::DecideResponse& response);

}  // namespace esm::policy
