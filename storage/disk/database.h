// Entries in RocksDB, as a row of numbered chunks: each write is one value. With a key for each
// entry, RocksDB's sorting and merging cost more than all the rest of a decision, and bought
// nothing, since reads come from memory.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include "absl/status/statusor.h"
#include "storage/entry/entry.h"
#include "storage/runtime/store_options.h"

namespace esm::storage {

// What a database held when it was opened.
struct Contents {
  // In the order in which they were written.
  // After damage is found, they are given again from the first.
  std::function<void(const Entry&)> take_entry;
  std::string pool_progress;
  // As in DiskStatus.
  std::string loss;
};

// One thread calls the methods up to Reopen. Any thread may call the rest.
class Database {
 public:
  // Reads all that can be read, and replaces a damaged database by a sound one. A disk that takes
  // no writes is no error here, but shows in health().
  static absl::StatusOr<std::unique_ptr<Database>> Open(const StoreOptions& options,
                                                        Contents& contents);
  virtual ~Database() = default;

  // All or nothing. With `sync`, this and every earlier write are on the disk.
  virtual absl::Status Write(std::span<const Entry> entries,
                             const std::optional<std::string>& pool_progress, bool sync) = 0;
  // The writes between these two hold every entry that is to be kept, and the second deletes all
  // that came before.
  virtual void BeginRewrite() = 0;
  virtual absl::Status FinishRewrite() = 0;
  // An error of a write, or of RocksDB's own work. It lasts until a Reopen succeeds, and no write
  // may be tried meanwhile.
  virtual absl::Status health() const = 0;
  // Also repeats every write since the last sync, the failed one included.
  virtual absl::Status Reopen() = 0;

  virtual absl::Status Backup(const std::string& directory) = 0;
  // How many entries it holds, the replaced and expired ones included. An empty chunk counts as
  // one.
  virtual uint64_t size() const = 0;
  // Frees the space of what a rewrite has deleted, if any has.
  virtual void Compact() = 0;
  // Ends a Compact that is under way, and makes later ones do nothing.
  virtual void StopCompacting() = 0;
};

}  // namespace esm::storage
