#include "server/decision_log/rotating_file.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <system_error>
#include <tuple>
#include <utility>

namespace esm::server {

RotatingFile::RotatingFile(std::string path, int64_t max_bytes, int max_files)
    : path_(std::move(path)), max_bytes_(max_bytes), max_files_(max_files) {}

RotatingFile::~RotatingFile() { Close(); }

absl::Status RotatingFile::Open() {
  if (descriptor_ >= 0 && (!regular_ || IsAsWeLeftIt())) return absl::OkStatus();
  Close();
  descriptor_ = open(path_.c_str(), O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0600);
  struct stat file = {};
  if (descriptor_ < 0 || fstat(descriptor_, &file) != 0) {
    return absl::ErrnoToStatus(errno, "cannot open " + path_);
  }
  regular_ = S_ISREG(file.st_mode);
  if (!regular_) {
    fcntl(descriptor_, F_SETFL, O_APPEND | O_NONBLOCK);
    return absl::OkStatus();
  }
  // What rotates is the file, not a link to it.
  std::error_code error;
  if (const auto target = std::filesystem::canonical(path_, error); !error) path_ = target;
  size_ = file.st_size;
  return EndTornLine();
}

absl::Status RotatingFile::Append(std::string_view lines) {
  absl::Status status = Open();
  if (status.ok() && size_ > 0 && std::ssize(lines) > room()) status = Rotate();
  return status.ok() ? Write(lines) : status;
}

bool RotatingFile::IsAsWeLeftIt() const {
  struct stat named = {};
  struct stat opened = {};
  return stat(path_.c_str(), &named) == 0 && fstat(descriptor_, &opened) == 0 &&
         named.st_dev == opened.st_dev && named.st_ino == opened.st_ino && opened.st_size == size_;
}

// What a crash left of a line must not spoil the next one.
absl::Status RotatingFile::EndTornLine() {
  char last = '\n';
  if (size_ > 0) std::ifstream(path_).seekg(size_ - 1).get(last);
  return last == '\n' ? absl::OkStatus() : Write("\n");
}

absl::Status RotatingFile::Rotate() {
  const auto name = [this](int age) {
    return age == 0 ? path_ : path_ + "." + std::to_string(age);
  };
  for (int age = max_files_ - 1; age >= 0; --age) {
    const int result = age == max_files_ - 1
                           ? unlink(name(age).c_str())
                           : std::rename(name(age).c_str(), name(age + 1).c_str());
    if (result != 0 && errno != ENOENT) {
      return absl::ErrnoToStatus(errno, "cannot rotate " + name(age));
    }
  }
  return Open();
}

absl::Status RotatingFile::Write(std::string_view bytes) {
  for (std::string_view rest = bytes; !rest.empty();) {
    const ssize_t written = write(descriptor_, rest.data(), rest.size());
    if (written >= 0) {
      rest.remove_prefix(written);
    } else if (errno == EAGAIN) {
      if (!AwaitRoom()) return absl::UnavailableError("nobody is reading " + path_);
    } else if (errno != EINTR) {
      absl::Status status = absl::ErrnoToStatus(errno, "cannot write " + path_);
      // If this fails too, the size is wrong, and the next Open() ends the line.
      if (regular_) std::ignore = ftruncate(descriptor_, size_);
      return status;
    }
  }
  if (regular_) size_ += std::ssize(bytes);
  return absl::OkStatus();
}

bool RotatingFile::AwaitRoom() {
  constexpr int kSecondMs = 1000;
  pollfd pipe = {.fd = descriptor_, .events = POLLOUT};
  given_up_ = given_up_ || (poll(&pipe, 1, kSecondMs) == 0 && !patient_);
  return !given_up_;
}

void RotatingFile::Close() {
  if (descriptor_ >= 0) close(descriptor_);
  descriptor_ = -1;
  size_ = 0;
}

}  // namespace esm::server
