// The input that replay and diff share: captures and decision logs.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "cli/capture/exchange.h"
#include "cli/command.h"

namespace esm::cli {

class Input {
 public:
  // The targets are members. The last is positional, and takes all that is left.
  std::vector<Flag> flags();

  // Tells the kind of each file from its content. Shows progress if `show_progress`.
  absl::StatusOr<InputReport> Read(const ExchangeSink& sink, bool show_progress) const;

  bool several_files() const { return paths_.size() > 1; }

 private:
  std::vector<std::string> paths_;
  std::string key_path_;
  std::string rat_;
};

// On standard error.
void PrintWarnings(const InputReport& report);

}  // namespace esm::cli
