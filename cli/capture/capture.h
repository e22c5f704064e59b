#pragma once

#include <functional>

#include "absl/status/status.h"
#include "cli/capture/exchange.h"
#include "cli/capture/s1ap.h"

namespace esm::cli {

// Gives each ESM request among the messages that `read` passes on, joined with what its UE sent
// before and after it, and with the MME's answer. Returns what `read` does.
absl::Status JoinExchanges(const std::function<absl::Status(const MessageSink&)>& read,
                           const ExchangeSink& sink, InputReport& report);

}  // namespace esm::cli
