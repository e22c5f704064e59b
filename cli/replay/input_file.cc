#include "cli/replay/input_file.h"

#include <fcntl.h>
#include <unistd.h>
#include <zlib.h>

#include <cerrno>
#include <filesystem>
#include <utility>

namespace esm::cli {
namespace {

constexpr size_t kBlockSize = 32 << 10;
// An entry is about 500 bytes.
constexpr size_t kLongestLine = 1 << 20;
constexpr std::string_view kGzipMagic = "\x1F\x8B";

}  // namespace

absl::StatusOr<std::unique_ptr<InputFile>> InputFile::Open(const std::string& path) {
  if (path == "-") {
    return std::make_unique<InputFile>(fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0), "standard input");
  }
  if (std::error_code error; std::filesystem::is_directory(path, error)) {
    return absl::InvalidArgumentError(path + " is a directory");
  }
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return absl::ErrnoToStatus(errno, "cannot read " + path);
  return std::make_unique<InputFile>(descriptor, path);
}

InputFile::InputFile(int descriptor, std::string name)
    : descriptor_(descriptor), name_(std::move(name)) {}

InputFile::~InputFile() {
  if (gzip_ != nullptr) inflateEnd(gzip_.get());
  close(descriptor_);
}

std::string_view InputFile::Peek(size_t size) {
  while (text_.size() - start_ < size && Fill()) {
  }
  return std::string_view(text_).substr(start_);
}

std::optional<std::string_view> InputFile::ReadLine() {
  std::string_view rest = Peek(1);
  if (rest.empty()) return std::nullopt;
  size_t end = rest.find('\n');
  while (end == std::string_view::npos && rest.size() < kLongestLine && !ended_) {
    const size_t searched = rest.size();
    rest = Peek(searched + 1);
    end = rest.find('\n', searched);
  }
  if (end != std::string_view::npos) rest = rest.substr(0, end + 1);
  Skip(rest.size());
  return rest;
}

// zlib's own gzread() waits for a full buffer, which would hold up a log that `tail -f` feeds.
bool InputFile::ReadBlock(std::string& bytes) {
  const size_t before = bytes.size();
  bytes.resize(before + kBlockSize);
  const ssize_t size = TEMP_FAILURE_RETRY(read(descriptor_, &bytes[before], kBlockSize));
  if (size < 0) status_ = absl::ErrnoToStatus(errno, "cannot read " + name_);
  bytes.resize(size > 0 ? before + size : before);
  return size > 0;
}

bool InputFile::Inflate() {
  z_stream& gzip = *gzip_;
  const size_t before = text_.size();
  text_.resize(before + kBlockSize);
  gzip.next_in = reinterpret_cast<Bytef*>(compressed_.data());
  gzip.avail_in = compressed_.size();
  gzip.next_out = reinterpret_cast<Bytef*>(&text_[before]);
  gzip.avail_out = kBlockSize;
  const int result = inflate(&gzip, Z_NO_FLUSH);
  text_.resize(text_.size() - gzip.avail_out);
  compressed_.erase(0, compressed_.size() - gzip.avail_in);

  // Another member may follow, as after `cat a.gz b.gz`.
  if (result == Z_STREAM_END) return inflateReset(&gzip) == Z_OK;
  if (result == Z_OK || (result == Z_BUF_ERROR && ReadBlock(compressed_))) return true;
  if (gzip.total_in > 0) {
    status_.Update(absl::DataLossError(
        name_ + (result == Z_BUF_ERROR ? " is cut short" : " has damaged gzip data")));
  }
  return false;
}

bool InputFile::Fill() {
  if (ended_) return false;
  text_.erase(0, std::exchange(start_, 0));
  if (!std::exchange(begun_, true)) {
    while (text_.size() < kGzipMagic.size() && ReadBlock(text_)) {
    }
    if (!text_.starts_with(kGzipMagic)) return true;
    compressed_.swap(text_);
    gzip_ = std::make_unique<z_stream>();
    constexpr int kGzipHeader = 16;
    // If this fails, so does inflate().
    inflateInit2(gzip_.get(), kGzipHeader + MAX_WBITS);
  }
  ended_ = !(gzip_ != nullptr ? Inflate() : ReadBlock(text_));
  return !ended_;
}

}  // namespace esm::cli
