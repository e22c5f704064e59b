// Runs tshark, and the programs that come with it.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"

namespace esm::cli {

// A program and its arguments.
using CommandLine = std::vector<std::string>;

// Runs the programs to their end, with no shell, each reading what the one before it writes. Passes
// on each line of the last one's output. Fails with NOT_FOUND if one is not installed, and with
// DATA_LOSS and the last complaint if one fails.
absl::Status RunPipeline(std::vector<CommandLine> pipeline,
                         const std::function<void(std::string_view)>& on_line);

}  // namespace esm::cli
