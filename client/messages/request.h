// Copies the caller's structs into messages.
#pragma once

#include <cstddef>
#include <string>

#include "absl/status/status.h"
#include "client/esmclient.h"
#include "client/messages/call.h"

namespace esm::client {

// Far above any real request, and far below what would make a server refuse the whole batch.
inline constexpr size_t kLargestRequest = 65536;

// Every text of the API is ASCII. `given` may be null.
std::string AsciiText(const char* given);

// These fail only for what no message can hold. Whoever decides checks the values.
absl::Status CopyRequest(const esmc_decide_request* given, Request& request);
absl::Status CopyRequest(const esmc_clear_back_off_request* given, Request& request);
absl::Status CopyRequest(const esmc_shed_connection_request* given, Request& request);
absl::Status CopyRequest(const esmc_decide_mobility_request* given, Request& request);

}  // namespace esm::client
