#pragma once

#include "absl/status/status.h"
#include "server/node/server_options.h"

namespace esm::server {

// Serves until SIGTERM or SIGINT. Fails only if it cannot start. Call it before any thread exists.
absl::Status Run(const Options& options);

}  // namespace esm::server
