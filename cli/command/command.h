// How a subcommand of esmctl declares itself. Only main.cc includes CLI11, which is slow to
// compile.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

namespace esm::cli {

enum class ExitCode : uint8_t {
  kSuccess = 0,
  // The command ran, and what it looked at or asked for is not in order.
  kFailure = 1,
  kUsage = 2,
};

struct Flag {
  using Target = std::variant<bool*, std::string*, std::vector<std::string>*, int64_t*, double*,
                              std::optional<int64_t>*>;

  // "--policy", or a word in capitals for a positional argument.
  std::string name;
  // What stands for the value in the help: "FILE". Empty for a switch or a positional argument.
  std::string value_name;
  // What it holds beforehand is the default.
  Target target;
  std::string help;
  bool required = false;
};

struct Help {
  // "check", or "congestion set" for one of a group.
  std::string name;
  // One sentence.
  std::string summary;
  // Whole command lines.
  std::vector<std::string> examples;
  // For the first word of a group. One of its commands gives it.
  std::string group_summary;
};

class Command {
 public:
  virtual ~Command() = default;

  virtual Help help() const = 0;
  // The targets are members. Every command also takes --json.
  virtual std::vector<Flag> flags() = 0;

  // An error is printed as one line. It exits with kUsage if it came from UsageError(), and
  // otherwise with kFailure.
  virtual absl::StatusOr<ExitCode> Run(bool json) = 0;
};

// The command was called wrongly.
absl::Status UsageError(const std::string& message);
bool IsUsageError(const absl::Status& status);

// Every command that is linked in.
std::vector<std::unique_ptr<Command>>& Commands();

// A command's file ends with: const Registration<Check> kRegistration;
template <typename Subcommand>
struct Registration {
  Registration() { Commands().push_back(std::make_unique<Subcommand>()); }
};

}  // namespace esm::cli
