// Keeps the flags and subcommands of the manual in step with the programs' help.
#include <filesystem>
#include <regex>
#include <set>
#include <string>
#include <vector>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/support/support.h"

namespace esm::test {
namespace {

using Words = std::set<std::string>;

// The first group of each match.
Words Matches(const std::string& text, const std::string& pattern) {
  const std::regex expression(pattern);
  Words found;
  for (auto match = std::sregex_iterator(text.begin(), text.end(), expression);
       match != std::sregex_iterator(); ++match) {
    found.insert((*match)[1]);
  }
  return found;
}

Words Flags(const std::string& text) { return Matches(text, "(--[a-z][a-z0-9-]*)"); }

std::string Help(const std::string& command) {
  return RunProgram({"sh", "-c", "PATH=cli:server; " + command + " --help"}).out;
}

// "esmctl check", "esmctl congestion set" and so on.
Words Subcommands(const std::string& command) {
  const std::string help = Help(command);
  const size_t list = help.find("Subcommands:");
  if (list == std::string::npos) return {command};
  Words all;
  for (const std::string& word : Matches(help.substr(list), "\n  ([a-z]+) ")) {
    all.merge(Subcommands(std::string(command).append(" ").append(word)));
  }
  return all;
}

std::string Manual() {
  std::string text = ReadFile("README.md");
  for (const auto& entry : std::filesystem::directory_iterator("docs")) {
    if (entry.path().extension() == ".md") text += ReadFile(entry.path());
  }
  return std::regex_replace(text, std::regex("\\\\\n"), " ");
}

TEST(Manual, ListsExactlyTheFlagsOfEsmd) {
  const std::string page = ReadFile("docs/server.md");
  const size_t start = page.find("## Flags");
  Words listed = Flags(page.substr(start, page.find("\n## ", start) - start));
  listed.insert({"--help", "--version"});
  EXPECT_EQ(listed, Flags(Help("esmd")));
}

TEST(Manual, ShowsEverySubcommandAndOnlyWithFlagsThatItHas) {
  const std::string manual = Manual();
  Words commands = Subcommands("esmctl");
  ASSERT_GT(commands.size(), 10);
  commands.insert("esmd");
  for (const std::string& command : commands) {
    const Words uses = Matches(manual, "\\b" + command + "((?= |`)[^`|\n]*)");
    EXPECT_FALSE(uses.empty()) << command;
    const Words known = Flags(Help(command));
    for (const std::string& use : uses) {
      EXPECT_THAT(Flags(use), testing::IsSubsetOf(known)) << command << use;
    }
  }
}

}  // namespace
}  // namespace esm::test
