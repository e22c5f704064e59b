#include "tests/storage/disk/faulty_disk.h"

#include <algorithm>
#include <condition_variable>
#include <filesystem>
#include <fstream>
#include <map>
#include <mutex>
#include <random>
#include <utility>

#include "rocksdb/env.h"
#include "rocksdb/file_system.h"
#include "tests/support/support.h"

namespace esm::test {

namespace fs = std::filesystem;
using rocksdb::IODebugContext;
using rocksdb::IOOptions;
using rocksdb::IOStatus;

namespace {

constexpr uint64_t kPageSize = 4096;

// A page that holds synced bytes keeps those.
void LosePages(const fs::path& path, uint64_t synced, std::mt19937& random) {
  uint64_t size = fs::file_size(path);
  if (size <= synced) return;
  if (random() % 3 == 0) {
    size = std::max(synced, (synced + random() % (size - synced)) / kPageSize * kPageSize);
    fs::resize_file(path, size);
  }
  const uint32_t percent_lost = random() % 101;
  std::fstream file(path, std::ios::in | std::ios::out | std::ios::binary);
  for (uint64_t start = synced; start < size;) {
    const uint64_t end = std::min(size, (start / kPageSize + 1) * kPageSize);
    if (random() % 100 < percent_lost) file.seekp(start) << std::string(end - start, '\0');
    start = end;
  }
}

void LoseAllPages(const fs::path& path, uint64_t synced) { fs::resize_file(path, synced); }

}  // namespace

// Every change happens under one lock, so that a copy is of one moment.
class FaultyDisk::FileSystem final : public rocksdb::FileSystemWrapper {
 public:
  FileSystem() : FileSystemWrapper(rocksdb::FileSystem::Default()) {}

  const char* Name() const override { return "FaultyDisk"; }

  IOStatus NewWritableFile(const std::string& path, const rocksdb::FileOptions& options,
                           std::unique_ptr<rocksdb::FSWritableFile>* file,
                           IODebugContext* debug) override;

  IOStatus RenameFile(const std::string& from, const std::string& to, const IOOptions& options,
                      IODebugContext* debug) override {
    const auto lock = WaitOutStall();
    if (auto size = synced_sizes.extract(from)) synced_sizes[to] = size.mapped();
    return target()->RenameFile(from, to, options, debug);
  }

  IOStatus DeleteFile(const std::string& path, const IOOptions& options,
                      IODebugContext* debug) override {
    const auto lock = WaitOutStall();
    return target()->DeleteFile(path, options, debug);
  }

  std::unique_lock<std::mutex> WaitOutStall() {
    std::unique_lock lock(mutex);
    changed.wait(lock, [this] { return fault != Fault::kStall; });
    if (cut_power && changes_until_cut-- == 0) std::exchange(cut_power, nullptr)();
    return lock;
  }

  // Requires the lock. `lose` gets each copied file and the size that was synced.
  std::string Copy(const std::string& directory,
                   const std::function<void(const fs::path&, uint64_t)>& lose) {
    const fs::path copy = MakeTempDir();
    for (const fs::path& file : fs::directory_iterator(directory)) {
      std::error_code is_no_file;
      if (!fs::copy_file(file, copy / file.filename(), is_no_file)) continue;
      const auto synced = synced_sizes.find(file);
      if (synced != synced_sizes.end()) lose(copy / file.filename(), synced->second);
    }
    return copy;
  }

  std::mutex mutex;
  std::condition_variable changed;
  Fault fault = Fault::kNone;
  std::map<std::string, uint64_t> synced_sizes;
  int log_syncs = 0;
  int changes_until_cut = 0;
  std::function<void()> cut_power;
};

class FaultyDisk::File final : public rocksdb::FSWritableFileOwnerWrapper {
 public:
  File(std::unique_ptr<FSWritableFile> file, std::string path, FileSystem& disk)
      : FSWritableFileOwnerWrapper(std::move(file)), path_(std::move(path)), disk_(disk) {}

  IOStatus Append(const rocksdb::Slice& data, const IOOptions& options,
                  IODebugContext* debug) override {
    const auto lock = disk_.WaitOutStall();
    if (disk_.fault == Fault::kIoErrors) return IOStatus::IOError(path_, "Input/output error");
    const bool is_full = disk_.fault == Fault::kNoSpace ||
                         (disk_.fault == Fault::kNoSpaceForTables && path_.ends_with(".sst"));
    if (!is_full) return target()->Append(data, options, debug);
    target()->Append({data.data(), data.size() / 2}, options, debug).PermitUncheckedError();
    IOStatus full = IOStatus::NoSpace(path_, "No space left on device");
    full.SetRetryable(true);  // As RocksDB's own file system does.
    return full;
  }

  IOStatus Append(const rocksdb::Slice& data, const IOOptions& options,
                  const rocksdb::DataVerificationInfo&, IODebugContext* debug) override {
    return Append(data, options, debug);
  }

  // Only the books are kept: a real sync would make the tests slow, and prove nothing.
  IOStatus Sync(const IOOptions&, IODebugContext*) override {
    const auto lock = disk_.WaitOutStall();
    if (disk_.fault == Fault::kSyncErrors) fs::resize_file(path_, disk_.synced_sizes[path_]);
    if (disk_.fault == Fault::kSyncErrors || disk_.fault == Fault::kIoErrors) {
      return IOStatus::IOError(path_, "Input/output error");
    }
    disk_.synced_sizes[path_] = fs::file_size(path_);
    if (path_.ends_with(".log")) ++disk_.log_syncs;
    return IOStatus::OK();
  }

  IOStatus Fsync(const IOOptions& options, IODebugContext* debug) override {
    return Sync(options, debug);
  }

 private:
  std::string path_;
  FileSystem& disk_;
};

IOStatus FaultyDisk::FileSystem::NewWritableFile(const std::string& path,
                                                 const rocksdb::FileOptions& options,
                                                 std::unique_ptr<rocksdb::FSWritableFile>* file,
                                                 IODebugContext* debug) {
  const auto lock = WaitOutStall();
  IOStatus status = target()->NewWritableFile(path, options, file, debug);
  if (!status.ok()) return status;
  synced_sizes[path] = 0;
  *file = std::make_unique<File>(std::move(*file), path, *this);
  return status;
}

FaultyDisk::FaultyDisk()
    : file_system_(std::make_shared<FileSystem>()), env_(rocksdb::NewCompositeEnv(file_system_)) {}

FaultyDisk::~FaultyDisk() = default;

void FaultyDisk::Set(Fault fault) {
  const std::lock_guard lock(file_system_->mutex);
  file_system_->fault = fault;
  file_system_->changed.notify_all();
}

int FaultyDisk::log_syncs() const {
  const std::lock_guard lock(file_system_->mutex);
  return file_system_->log_syncs;
}

std::string FaultyDisk::AfterPowerLoss(const std::string& directory) const {
  const std::lock_guard lock(file_system_->mutex);
  return file_system_->Copy(directory, LoseAllPages);
}

std::string FaultyDisk::AfterCrash(const std::string& directory) const {
  const std::lock_guard lock(file_system_->mutex);
  return file_system_->Copy(directory, [](const fs::path&, uint64_t) {});
}

void FaultyDisk::CutPowerAfter(int changes, const std::string& directory, uint32_t seed,
                               std::function<void(const std::string&)> take) {
  const std::lock_guard lock(file_system_->mutex);
  file_system_->changes_until_cut = changes;
  file_system_->cut_power = [this, directory, seed, take = std::move(take)] {
    std::mt19937 random(seed);
    take(file_system_->Copy(directory, [&](const fs::path& file, uint64_t synced) {
      LosePages(file, synced, random);
    }));
  };
}

}  // namespace esm::test
