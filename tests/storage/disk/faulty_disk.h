// The real file system as RocksDB sees it, with faults on demand.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>

namespace rocksdb {
class Env;
}

namespace esm::test {

enum class Fault : uint8_t {
  kNone,
  // A write stores half of its bytes.
  kNoSpace,
  kIoErrors,
  // Writes succeed. A sync fails, and drops what was not synced, as Linux may.
  kSyncErrors,
  // The log is well, but no table file can be written.
  kNoSpaceForTables,
  // Writes and syncs hang until the fault ends.
  kStall,
};

class FaultyDisk {
 public:
  FaultyDisk();
  ~FaultyDisk();

  rocksdb::Env* env() const { return env_.get(); }
  void Set(Fault fault);
  // How often a write-ahead log has been synced.
  int log_syncs() const;

  // A new directory with what a power loss at this moment would leave of `directory`.
  std::string AfterPowerLoss(const std::string& directory) const;
  // The same for kill -9, which leaves all that the kernel has.
  std::string AfterCrash(const std::string& directory) const;

  // Calls `take` with such a directory, just before the change of a file that is `changes` from
  // now. In it, each page that was not synced has reached the disk, or is zeros, or is cut off, by
  // `seed`.
  void CutPowerAfter(int changes, const std::string& directory, uint32_t seed,
                     std::function<void(const std::string&)> take);

 private:
  class File;
  class FileSystem;

  std::shared_ptr<FileSystem> file_system_;
  std::unique_ptr<rocksdb::Env> env_;
};

}  // namespace esm::test
