// The input that replay and diff share: captures and decision logs.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "cli/capture/exchange.h"
#include "cli/command/command.h"
#include "cli/command/output.h"

namespace esm::cli {

class Input {
 public:
  // The targets are members. The last is positional, and takes all that is left.
  std::vector<Flag> flags();

  // Tells the kind of each file from its content, and reads them all as one, in the order of time.
  absl::StatusOr<InputReport> Read(const ExchangeSink& sink, Progress& progress) const;

  bool several_files() const { return paths_.size() > 1; }

 private:
  std::vector<std::string> paths_;
  std::string key_path_;
  std::string rat_;
};

// On standard error.
void PrintWarnings(const InputReport& report);

}  // namespace esm::cli
