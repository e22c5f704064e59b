#pragma once

#include "absl/status/status.h"
#include "esm/v1/decision.pb.h"
#include "policy/model/policy.h"
#include "policy/state/moment.h"

namespace esm::policy {

// Fills `response`, or fails for a fault of the caller. Nothing is stored: T3346 also stops on
// events that we do not see, such as paging and a change of PLMN.
absl::Status DecideMobility(const v1::DecideMobilityRequest& request, const Policy& policy,
                            const Moment& moment, v1::DecideMobilityResponse& response);

}  // namespace esm::policy
