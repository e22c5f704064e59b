#include "tests/support/support.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>

#include "absl/strings/escaping.h"
#include "absl/strings/str_replace.h"
#include "absl/time/clock.h"
#include "gtest/gtest.h"
#include "nas/digits.h"

namespace esm::test {

std::string FromHex(const std::string& hex) {
  return nas::ParseHex(absl::StrReplaceAll(hex, {{" ", ""}})).value();
}

std::string ToHex(const std::string& bytes) { return absl::BytesToHexString(bytes); }

std::string MakeTempDir() {
  std::string path = testing::TempDir() + "/XXXXXX";
  EXPECT_NE(mkdtemp(path.data()), nullptr) << path;
  return std::filesystem::path(path).lexically_normal();
}

std::string WriteTempFile(const std::string& name, const std::string& content) {
  const std::string path = MakeTempDir() + "/" + name;
  std::ofstream(path, std::ios::binary) << content;
  return path;
}

std::string ReadFile(const std::string& path) {
  const std::ifstream file(path, std::ios::binary);
  EXPECT_TRUE(file.is_open()) << path;
  std::ostringstream content;
  content << file.rdbuf();
  return content.str();
}

std::string FieldDataPath(const std::string& name) {
  const char* directory = std::getenv("ESMD_FIELD_DATA");
  return directory == nullptr ? "" : std::string(directory) + "/" + name;
}

ProgramResult RunProgram(const std::vector<std::string>& arguments, const std::string& input) {
  const std::string in = WriteTempFile("in", input);
  const std::string out = in + ".out";
  const std::string err = in + ".err";
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, in.c_str(), O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, out.c_str(), O_WRONLY | O_CREAT, 0600);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, err.c_str(), O_WRONLY | O_CREAT, 0600);

  std::vector<char*> argv;
  argv.reserve(arguments.size() + 1);
  for (const std::string& argument : arguments) argv.push_back(const_cast<char*>(argument.c_str()));
  argv.push_back(nullptr);

  pid_t pid = 0;
  const int error = posix_spawnp(&pid, argv[0], &actions, nullptr, argv.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) {
    ADD_FAILURE() << "cannot run " << arguments[0];
    return {.exit_code = 127};
  }
  int status = 0;
  waitpid(pid, &status, 0);
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), ReadFile(out),
          ReadFile(err)};
}

ProgramResult RunEsmctl(std::vector<std::string> arguments, const std::string& input) {
  arguments.insert(arguments.begin(), "cli/esmctl");
  return RunProgram(arguments, input);
}

bool Eventually(const std::function<bool()>& condition) {
  const absl::Time deadline = absl::Now() + absl::Minutes(1);
  while (!condition()) {
    if (absl::Now() > deadline) return false;
    absl::SleepFor(absl::Milliseconds(10));
  }
  return true;
}

}  // namespace esm::test
