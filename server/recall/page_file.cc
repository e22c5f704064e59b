#include "server/recall/page_file.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <system_error>
#include <utility>

#include "absl/strings/str_format.h"
#include "spdlog/spdlog.h"

namespace esm::recall {
namespace {

// Few system calls, and yet a short hold of the lock.
constexpr size_t kPagesPerWrite = 32;

std::string LastError() { return std::generic_category().message(errno); }

}  // namespace

PageFile::PageFile(std::string path, std::string header, char* memory, size_t count)
    : path_(std::move(path)), header_(std::move(header)), memory_(memory), changed_(count) {}

PageFile::~PageFile() {
  if (descriptor_ >= 0) close(descriptor_);
  munmap(memory_, changed_.size() * kPageSize);
}

absl::StatusOr<std::unique_ptr<PageFile>> PageFile::Open(std::string path, std::string_view format,
                                                         size_t count) {
  void* memory =
      mmap(nullptr, count * kPageSize, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (memory == MAP_FAILED) {
    return absl::ResourceExhaustedError(absl::StrFormat("no memory for %s: %s", path, LastError()));
  }
  // Subscribers are scattered over it, so with small pages nearly each would miss the TLB.
  madvise(memory, count * kPageSize, MADV_HUGEPAGE);
  std::string header = absl::StrFormat("%s, %d pages\n", format, count);
  header.resize(kPageSize);
  std::unique_ptr<PageFile> file(
      new PageFile(std::move(path), std::move(header), static_cast<char*>(memory), count));
  file->Load();
  return file;
}

void PageFile::Load() {
  descriptor_ = open(path_.c_str(), O_RDWR | O_CLOEXEC);
  if (descriptor_ < 0) return;
  std::string page(kPageSize, '\0');
  const auto read_page = [&] { return read(descriptor_, page.data(), kPageSize) == kPageSize; };
  if (!read_page() || page != header_) {
    spdlog::warn("{} is damaged, or of another size or format, so it starts anew", path_);
    close(std::exchange(descriptor_, -1));
    return;
  }
  for (size_t i = 0; i < changed_.size() && read_page(); ++i) {
    std::memcpy(memory_ + i * kPageSize, page.data(), kPageSize);
  }
}

absl::Status PageFile::Create() {
  descriptor_ = open(path_.c_str(), O_RDWR | O_CREAT | O_TRUNC | O_CLOEXEC, S_IRUSR | S_IWUSR);
  if (descriptor_ < 0) {
    return absl::UnavailableError(absl::StrFormat("cannot create %s: %s", path_, LastError()));
  }
  absl::Status status = Write(header_, 0);
  if (!status.ok()) close(std::exchange(descriptor_, -1));
  return status;
}

absl::Status PageFile::Write(std::string_view bytes, size_t offset) const {
  while (!bytes.empty()) {
    const ssize_t written =
        pwrite(descriptor_, bytes.data(), bytes.size(), static_cast<off_t>(offset));
    if (written <= 0) {
      return absl::UnavailableError(absl::StrFormat("cannot write %s: %s", path_, LastError()));
    }
    bytes.remove_prefix(written);
    offset += written;
  }
  return absl::OkStatus();
}

absl::Status PageFile::Flush(std::mutex& guard) {
  std::string run;
  std::unique_lock lock(guard);
  for (auto first = changed_.begin();;) {
    first = std::find(first, changed_.end(), true);
    if (first == changed_.end()) return absl::OkStatus();
    const auto last = std::find(
        first, first + std::min<ptrdiff_t>(kPagesPerWrite, changed_.end() - first), false);
    const size_t offset = (first - changed_.begin()) * kPageSize;
    run.assign(memory_ + offset, (last - first) * kPageSize);
    std::fill(first, last, false);

    lock.unlock();
    absl::Status status = descriptor_ < 0 ? Create() : absl::OkStatus();
    if (status.ok()) status = Write(run, header_.size() + offset);
    lock.lock();
    if (!status.ok()) {
      std::fill(first, last, true);
      return status;
    }
    first = last;
  }
}

}  // namespace esm::recall
