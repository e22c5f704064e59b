// An array of pages in memory, and a file that follows it. It is not mapped, since a failing disk
// would then end the process. Not thread-safe.
#pragma once

#include <cstddef>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace esm::recall {

// One write of this size is whole even if the process is killed during it.
inline constexpr size_t kPageSize = 4096;

class PageFile {
 public:
  // The pages are zero, or what the file holds if it was written with the same `format` and
  // `count`. A file that is of no use is logged and started anew. Fails only for lack of memory.
  static absl::StatusOr<std::unique_ptr<PageFile>> Open(std::string path, std::string_view format,
                                                        size_t count);
  ~PageFile();
  PageFile(const PageFile&) = delete;
  PageFile& operator=(const PageFile&) = delete;

  template <typename Page>
  const Page& Get(size_t index) const {
    static_assert(sizeof(Page) <= kPageSize);
    return *reinterpret_cast<const Page*>(memory_ + index * kPageSize);
  }
  // The next Flush() writes it.
  template <typename Page>
  Page& Change(size_t index) {
    changed_[index] = true;
    return Touch<Page>(index);
  }
  // For a change that the file can do without.
  template <typename Page>
  Page& Touch(size_t index) {
    return *reinterpret_cast<Page*>(memory_ + index * kPageSize);
  }

  // For one thread. `guard` is the owner's lock, which is never held while the disk is waited for.
  // What fails is tried again by the next call.
  absl::Status Flush(std::mutex& guard);

 private:
  PageFile(std::string path, std::string header, char* memory, size_t count);
  void Load();
  absl::Status Create();
  absl::Status Write(std::string_view bytes, size_t offset) const;

  const std::string path_;
  const std::string header_;
  char* const memory_;
  std::vector<bool> changed_;
  int descriptor_ = -1;
};

}  // namespace esm::recall
