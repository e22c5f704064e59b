#pragma once

namespace esm::server {

// Sends spdlog's default logger to standard error, and the complaints of gRPC and Protobuf into it.
void SetUpLog();

}  // namespace esm::server
