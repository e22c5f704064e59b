#pragma once

#include <optional>

#include "absl/status/statusor.h"
#include "esm/v1/decision.pb.h"
#include "policy/model/policy.h"
#include "policy/state/moment.h"
#include "policy/state/record.h"

namespace esm::policy {

// Fills `response`, and gives the change to store before it leaves. Fails for a fault of the
// caller.
absl::StatusOr<std::optional<RecordChange>> ShedConnection(const v1::ShedConnectionRequest& request,
                                                           const Policy& policy,
                                                           const RecordSource* records,
                                                           const Moment& moment,
                                                           v1::ShedConnectionResponse& response);

}  // namespace esm::policy
