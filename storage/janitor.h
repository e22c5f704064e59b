// Takes what has expired out of memory and off the disk.
#pragma once

#include <atomic>
#include <cstdint>

#include "storage/database.h"
#include "storage/periodic.h"
#include "storage/table.h"

namespace esm::storage {

class Janitor {
 public:
  // All three must outlive it. `garbage` is how many entries on the disk have expired already.
  Janitor(const StoreOptions& options, Database& database, Table& table, uint64_t garbage);
  ~Janitor();

 private:
  void Sweep();
  void Compact();

  const StoreOptions& options_;
  Database& database_;
  Table& table_;
  size_t next_shard_ = 0;
  absl::Time last_compaction_;
  // Entries that have left memory since the last compaction.
  std::atomic<uint64_t> garbage_;
  // Two threads, so that memory is swept while the disk hangs.
  Periodic sweeper_;
  Periodic compactor_;
};

}  // namespace esm::storage
