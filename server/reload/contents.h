#pragma once

#include "esm/v1/admin.pb.h"
#include "server/reload/edition.h"

namespace esm::server {

// The APNs, rules and lists of an edition that has loaded. Leaves out the status.
v1::GetPolicyResponse Contents(const Edition& edition, bool with_source);

}  // namespace esm::server
