#pragma once

#include "absl/status/statusor.h"
#include "esm/v1/admin.pb.h"
#include "server/node/node.h"

namespace esm::server {

// A subscriber's last rejects, what each does to the device, and what it would be answered now.
// Leaves out the stored back-offs.
absl::StatusOr<v1::ListRejectsResponse> Why(Node& node, const v1::ListRejectsRequest& request);

}  // namespace esm::server
