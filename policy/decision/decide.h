// The one decision function. Serving, shadowing, tests, replay, simulation and the client's
// fallback all call it.
#pragma once

#include <optional>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "esm/v1/decision.pb.h"
#include "policy/model/policy.h"
#include "policy/request/request.h"
#include "policy/state/moment.h"
#include "policy/state/record.h"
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

// Fills `response`, or fails for a fault of the caller. Nothing is stored: T3346 also stops on
// events that we do not see, such as paging and a change of PLMN.
absl::Status DecideMobility(const v1::DecideMobilityRequest& request, const Policy& policy,
                            const Moment& moment, v1::DecideMobilityResponse& response);

// Fills `response`, and gives the change to store before it leaves. Fails for a fault of the
// caller.
absl::StatusOr<std::optional<RecordChange>> ShedConnection(const v1::ShedConnectionRequest& request,
                                                           const Policy& policy,
                                                           const RecordSource* records,
                                                           const Moment& moment,
                                                           v1::ShedConnectionResponse& response);

}  // namespace esm::policy
