#include <algorithm>
#include <iostream>
#include <map>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>

#include "CLI/CLI.hpp"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "cli/command/command.h"
#include "cli/command/output.h"
#include "policy/yaml/values.h"
#include "version.h"

namespace esm::cli {
namespace {

void AddFlag(CLI::App& app, const Flag& flag) {
  std::visit(
      [&]<typename Value>(Value* target) {
        if constexpr (std::is_same_v<Value, bool>) {
          app.add_flag(flag.name, *target, flag.help);
        } else {
          CLI::Option* option = app.add_option(flag.name, *target, flag.help);
          option->type_name(flag.value_name)->required(flag.required);
          if constexpr (std::is_convertible_v<Value, std::optional<int64_t>>) {
            option->transform(policy::WithoutLeadingZeros);
          }
          if constexpr (std::is_same_v<Value, std::vector<std::string>>) {
            // Or a repeatable flag would swallow the positional arguments after it.
            if (flag.name.starts_with("-")) option->allow_extra_args(false);
          } else if (!flag.required && *target != Value()) {
            option->capture_default_str();
          }
        }
      },
      flag.target);
}

class Parser {
 public:
  Parser() {
    app_.set_version_flag("--version", "esmctl " + std::string(kVersion));
    app_.require_subcommand(1);
    app_.footer(
        "Each subcommand has its own --help, with examples.\n"
        "The exit status is 0 for success, 1 for a failure, and 2 for wrong usage.");
    std::sort(Commands().begin(), Commands().end(),
              [](const auto& a, const auto& b) { return a->help().name < b->help().name; });
    for (const auto& command : Commands()) Add(*command);
  }

  ExitCode Run(int argc, char** argv) {
    try {
      app_.parse(argc, argv);
    } catch (const CLI::ParseError& error) {
      return Exit(error);
    }
    const absl::StatusOr<ExitCode> result = chosen_->Run(json_);
    if (result.ok()) return *result;
    std::cerr << "esmctl: " << Printable(std::string(result.status().message())) << '\n';
    return IsUsageError(result.status()) ? ExitCode::kUsage : ExitCode::kFailure;
  }

 private:
  ExitCode Exit(const CLI::ParseError& error) const {
    std::vector<std::string> unknown = app_.remaining(/*recurse=*/true);
    std::erase(unknown, "--");
    if (error.get_exit_code() == 0 || unknown.empty()) {
      return app_.exit(error) == 0 ? ExitCode::kSuccess : ExitCode::kUsage;
    }
    // CLI11 would report what is missing, and hide the slip that made it so.
    const bool too_early = unknown.front().starts_with('-') && !app_.remaining().empty();
    std::cerr << "esmctl: " << Printable(unknown.front()) << " is not known here"
              << (too_early ? "; flags go after the subcommand" : "; see --help") << '\n';
    return ExitCode::kUsage;
  }

  void Add(Command& command) {
    const Help help = command.help();
    const std::pair<std::string, std::string> words = absl::StrSplit(help.name, ' ');
    CLI::App* app = words.second.empty()
                        ? app_.add_subcommand(words.first, help.summary)
                        : Group(words.first, help).add_subcommand(words.second, help.summary);
    for (const Flag& flag : command.flags()) AddFlag(*app, flag);
    app->add_flag("--json", json_, "Print JSON");
    app->footer("Examples:\n  " + absl::StrJoin(help.examples, "\n  "));
    app->callback([this, &command] { chosen_ = &command; });
  }

  CLI::App& Group(const std::string& name, const Help& member) {
    CLI::App*& group = groups_[name];
    if (group == nullptr) group = app_.add_subcommand(name)->require_subcommand(1);
    if (!member.group_summary.empty()) group->description(member.group_summary);
    return *group;
  }

  CLI::App app_{"Checks, tries and operates the reject policy of an LTE MME.", "esmctl"};
  std::map<std::string, CLI::App*> groups_;
  Command* chosen_ = nullptr;
  bool json_ = false;
};

}  // namespace
}  // namespace esm::cli

int main(int argc, char** argv) { return static_cast<int>(esm::cli::Parser().Run(argc, argv)); }
