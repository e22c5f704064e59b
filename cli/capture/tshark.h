#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"

namespace esm::cli {

// Runs tshark to its end, with no shell, and passes on each line of its output. Fails with
// NOT_FOUND if it is not installed, and with DATA_LOSS and its last words if it fails.
absl::Status RunTshark(std::vector<std::string> arguments,
                       const std::function<void(std::string_view)>& on_line);

}  // namespace esm::cli
