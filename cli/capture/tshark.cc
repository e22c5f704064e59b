#include "cli/capture/tshark.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <utility>

#include "absl/strings/ascii.h"

namespace esm::cli {
namespace {

struct CloseFile {
  void operator()(FILE* file) const { std::fclose(file); }
};
using File = std::unique_ptr<FILE, CloseFile>;

void ForEachLine(FILE* file, const std::function<void(std::string_view)>& on_line) {
  char* line = nullptr;
  size_t capacity = 0;
  for (ssize_t size = 0; (size = getline(&line, &capacity, file)) > 0;) {
    on_line(std::string_view(line, size));
  }
  std::free(line);
}

// Gives an errno, or zero.
int Spawn(std::vector<std::string> arguments, int out, int err, pid_t& child) {
  arguments.insert(arguments.begin(), "tshark");
  std::vector<char*> argv;
  argv.reserve(arguments.size() + 1);
  for (std::string& argument : arguments) argv.push_back(argument.data());
  argv.push_back(nullptr);

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, out, STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, err, STDERR_FILENO);
  const int error = posix_spawnp(&child, argv[0], &actions, nullptr, argv.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  return error;
}

// Its own complaints start with its name; the rest is chatter, such as a warning to root.
std::string Complaint(FILE* errors) {
  std::string complaint = "tshark: it ended early, with no message";
  if (std::fseek(errors, 0, SEEK_SET) != 0) return complaint;
  ForEachLine(errors, [&complaint](std::string_view line) {
    if (line.starts_with("tshark: ")) complaint = line;
  });
  absl::StripTrailingAsciiWhitespace(&complaint);
  return complaint;
}

}  // namespace

absl::Status RunTshark(std::vector<std::string> arguments,
                       const std::function<void(std::string_view)>& on_line) {
  const File errors(fdopen(memfd_create("tshark", MFD_CLOEXEC), "r"));
  std::array<int, 2> ends = {};
  if (errors == nullptr || pipe2(ends.data(), O_CLOEXEC) != 0) {
    return absl::ErrnoToStatus(errno, "cannot run tshark");
  }
  const File output(fdopen(ends[0], "r"));
  pid_t child = 0;
  const int error = Spawn(std::move(arguments), ends[1], fileno(errors.get()), child);
  close(ends[1]);
  if (error == ENOENT) {
    return absl::NotFoundError(
        "reading a capture needs tshark, which is not in PATH (on Debian: apt install tshark)");
  }
  if (error != 0) return absl::ErrnoToStatus(error, "cannot run tshark");

  ForEachLine(output.get(), on_line);
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  return status == 0 ? absl::OkStatus() : absl::DataLossError(Complaint(errors.get()));
}

}  // namespace esm::cli
