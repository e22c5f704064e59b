// Reads any number of decision logs as one log.
#pragma once

#include <memory>
#include <vector>

#include "absl/status/status.h"
#include "absl/time/time.h"
#include "cli/capture/exchange.h"
#include "cli/replay/input_file.h"
#include "policy/audit/pseudonyms.h"

namespace esm::cli {

// Merges the logs by time, so they may be rotated files in any order, or those of several nodes.
// Passes over damaged lines with a warning.
class DecisionLogs {
 public:
  // Entries are unmasked if `pseudonyms` is not null.
  DecisionLogs(policy::Pseudonyms* pseudonyms, InputReport& report);
  ~DecisionLogs();

  // Fails if it has lines, but no entry among the first of them. Call it before ReadUpTo().
  absl::Status Add(std::unique_ptr<InputFile> file);

  absl::Status ReadUpTo(absl::Time time, const ExchangeSink& sink);

 private:
  class Log;

  policy::Pseudonyms* const pseudonyms_;
  InputReport& report_;
  // A heap of those that have an entry left, with the earliest on top.
  std::vector<std::unique_ptr<Log>> logs_;
};

}  // namespace esm::cli
