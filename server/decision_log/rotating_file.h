#pragma once

#include <atomic>
#include <cstdint>
#include <string>
#include <string_view>

#include "absl/status/status.h"

namespace esm::server {

// A file of lines that moves to PATH.1, PATH.2 and so on as it fills. A pipe or a device is only
// written to. spdlog's rotating sink makes files that anyone can read, and leaves half a line when
// the disk is full. For one thread.
class RotatingFile {
 public:
  // `max_files` counts the one being written.
  RotatingFile(std::string path, int64_t max_bytes, int max_files);
  ~RotatingFile();
  RotatingFile(const RotatingFile&) = delete;
  RotatingFile& operator=(const RotatingFile&) = delete;

  // Opens the file, unless it is open and nobody else has moved or changed it.
  absl::Status Open();

  // How many more bytes the current file takes.
  int64_t room() const { return max_bytes_ - size_; }

  // Writes whole lines to one file: all of them, or none. After a failure it may be called again.
  absl::Status Append(std::string_view lines);

  // From now on, a pipe that takes nothing for a second fails for good. Any thread may call it.
  void LosePatience() { patient_ = false; }

 private:
  bool AwaitRoom();
  bool IsAsWeLeftIt() const;
  absl::Status EndTornLine();
  absl::Status Rotate();
  absl::Status Write(std::string_view bytes);
  void Close();

  std::string path_;
  const int64_t max_bytes_;
  const int max_files_;
  int descriptor_ = -1;
  bool regular_ = false;
  // Stays zero unless the file is regular.
  int64_t size_ = 0;
  std::atomic<bool> patient_ = true;
  bool given_up_ = false;
};

}  // namespace esm::server
