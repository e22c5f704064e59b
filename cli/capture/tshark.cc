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
int Spawn(CommandLine& command, FILE* in, int out, FILE* err, pid_t& child) {
  std::vector<char*> argv;
  argv.reserve(command.size() + 1);
  for (std::string& argument : command) argv.push_back(argument.data());
  argv.push_back(nullptr);

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  if (in != nullptr) posix_spawn_file_actions_adddup2(&actions, fileno(in), STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, out, STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, fileno(err), STDERR_FILENO);
  const int error = posix_spawnp(&child, argv[0], &actions, nullptr, argv.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  return error;
}

// `output` is that of the program before, and becomes that of this one.
absl::Status Start(CommandLine& command, File& output, FILE* errors, pid_t& child) {
  const std::string& name = command.front();
  std::array<int, 2> ends = {};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) return absl::ErrnoToStatus(errno, "cannot run " + name);
  const int error = Spawn(command, output.get(), ends[1], errors, child);
  close(ends[1]);
  output.reset(fdopen(ends[0], "r"));
  if (error == ENOENT) {
    return absl::NotFoundError("reading a capture needs " + name +
                               ", which is not in PATH (on Debian: apt install tshark)");
  }
  return absl::ErrnoToStatus(error, "cannot run " + name);
}

bool EndsWell(pid_t child) {
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  return status == 0;
}

// A program's complaints start with its name; the rest is chatter, such as a warning to root.
std::string Complaint(const std::string& name, FILE* errors) {
  std::string complaint = name + ": it ended early, with no message";
  if (std::fseek(errors, 0, SEEK_SET) != 0) return complaint;
  ForEachLine(errors, [&](std::string_view line) {
    if (line.starts_with(name + ": ")) complaint = line;
  });
  absl::StripTrailingAsciiWhitespace(&complaint);
  return complaint;
}

}  // namespace

absl::Status RunPipeline(std::vector<CommandLine> pipeline,
                         const std::function<void(std::string_view)>& on_line) {
  const File errors(fdopen(memfd_create("errors", MFD_CLOEXEC), "r"));
  if (errors == nullptr) return absl::ErrnoToStatus(errno, "cannot run tshark");
  File output;
  std::vector<pid_t> children;
  absl::Status status;
  for (CommandLine& command : pipeline) {
    pid_t child = 0;
    status = Start(command, output, errors.get(), child);
    if (!status.ok()) break;
    children.push_back(child);
  }
  if (status.ok()) ForEachLine(output.get(), on_line);
  output.reset();

  // If several fail, the last one's end has broken the pipe of the others.
  const CommandLine* failed = nullptr;
  for (size_t i = 0; i < children.size(); ++i) {
    if (!EndsWell(children[i])) failed = &pipeline[i];
  }
  if (failed != nullptr) {
    status.Update(absl::DataLossError(Complaint(failed->front(), errors.get())));
  }
  return status;
}

}  // namespace esm::cli
