#include "tests/storage/faulty_disk.h"

#include <condition_variable>
#include <filesystem>
#include <map>
#include <mutex>
#include <utility>

#include "rocksdb/env.h"
#include "rocksdb/file_system.h"
#include "tests/support/support.h"

namespace esm::test {

namespace fs = std::filesystem;
using rocksdb::IODebugContext;
using rocksdb::IOOptions;
using rocksdb::IOStatus;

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
    return lock;
  }

  std::string Copy(const std::string& directory, bool only_synced) {
    const std::lock_guard lock(mutex);
    const fs::path copy = MakeTempDir();
    for (const fs::path& file : fs::directory_iterator(directory)) {
      fs::copy_file(file, copy / file.filename());
      const auto synced = synced_sizes.find(file);
      if (only_synced && synced != synced_sizes.end()) {
        fs::resize_file(copy / file.filename(), synced->second);
      }
    }
    return copy;
  }

  std::mutex mutex;
  std::condition_variable changed;
  Fault fault = Fault::kNone;
  std::map<std::string, uint64_t> synced_sizes;
  int log_syncs = 0;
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
  return file_system_->Copy(directory, true);
}

std::string FaultyDisk::AfterCrash(const std::string& directory) const {
  return file_system_->Copy(directory, false);
}

}  // namespace esm::test
