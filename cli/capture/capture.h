#pragma once

#include <string>

#include "absl/status/status.h"
#include "cli/capture/exchange.h"

namespace esm::cli {

// Gives each ESM request of an S1AP capture, joined with what its UE sent before and after it, and
// with the MME's answer.
absl::Status ReadCapture(const std::string& path, const ExchangeSink& sink, InputReport& report);

}  // namespace esm::cli
