// How a node stands, for the admin service and the metrics.
#pragma once

#include "absl/time/time.h"
#include "esm/v1/admin.pb.h"
#include "server/node/node.h"

namespace esm::server {

v1::GetStatusResponse Describe(const Node& node);
v1::CongestionStatus Describe(const policy::Congestion& congestion, absl::Time now);
v1::ManualCongestion Describe(const policy::ManualCongestion& order);

}  // namespace esm::server
