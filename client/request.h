// Copies the caller's structs into messages.
#pragma once

#include "absl/status/status.h"
#include "client/call.h"
#include "client/esmclient.h"

namespace esm::client {

// These fail only for what no message can hold. Whoever decides checks the values.
absl::Status CopyRequest(const esmc_decide_request* given, Request& request);
absl::Status CopyRequest(const esmc_clear_back_off_request* given, Request& request);
absl::Status CopyRequest(const esmc_shed_connection_request* given, Request& request);
absl::Status CopyRequest(const esmc_decide_mobility_request* given, Request& request);

}  // namespace esm::client
