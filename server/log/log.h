#pragma once

#include <string>

#include "spdlog/common.h"

namespace esm::server {

// Sends spdlog's default logger to standard error, and the complaints of gRPC and Protobuf into it.
void SetUpLog();

// Without time or level, for what a person or an editor reads at the start. The journal still gets
// the level.
void LogPlainly(spdlog::level::level_enum level, const std::string& text);

}  // namespace esm::server
