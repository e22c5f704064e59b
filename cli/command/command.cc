#include "cli/command/command.h"

#include "absl/strings/cord.h"

namespace esm::cli {
namespace {

// The code alone would not do: a server's INVALID_ARGUMENT need not be about the command line.
constexpr absl::string_view kUsageMark = "esmctl/usage";

}  // namespace

absl::Status UsageError(const std::string& message) {
  absl::Status status = absl::InvalidArgumentError(message);
  status.SetPayload(kUsageMark, absl::Cord());
  return status;
}

bool IsUsageError(const absl::Status& status) { return status.GetPayload(kUsageMark).has_value(); }

std::vector<std::unique_ptr<Command>>& Commands() {
  static auto* const commands = new std::vector<std::unique_ptr<Command>>();
  return *commands;
}

}  // namespace esm::cli
