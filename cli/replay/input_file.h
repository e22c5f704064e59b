// A file or a pipe, read once from its start, and through gzip if it is compressed.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

struct z_stream_s;  // NOLINT(readability-identifier-naming): zlib names it.

namespace esm::cli {

class InputFile {
 public:
  // "-" is standard input.
  static absl::StatusOr<std::unique_ptr<InputFile>> Open(const std::string& path);

  // Takes over the descriptor.
  InputFile(int descriptor, std::string name);
  ~InputFile();
  InputFile(const InputFile&) = delete;
  InputFile& operator=(const InputFile&) = delete;

  const std::string& name() const { return name_; }

  // The start of what is left, at least `size` bytes of it unless the file ends first.
  std::string_view Peek(size_t size);
  void Skip(size_t size) { start_ += size; }

  // With its end, if it has one; good until the next call. A line that is too long to be an entry
  // of a log comes in pieces.
  std::optional<std::string_view> ReadLine();

  // Why the file ended early, if it did.
  const absl::Status& status() const { return status_; }

 private:
  // Each gives false at the end.
  bool ReadBlock(std::string& bytes);
  bool Inflate();
  bool Fill();

  const int descriptor_;
  const std::string name_;
  absl::Status status_;
  bool begun_ = false;
  bool ended_ = false;
  std::string text_;
  size_t start_ = 0;
  // Null unless the file is compressed.
  std::unique_ptr<z_stream_s> gzip_;
  std::string compressed_;
};

}  // namespace esm::cli
