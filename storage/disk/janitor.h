// Takes what has expired out of memory and off the disk.
#pragma once

#include "storage/disk/database.h"
#include "storage/disk/journal.h"
#include "storage/memory/table.h"
#include "storage/runtime/periodic.h"

namespace esm::storage {

class Janitor {
 public:
  // All four must outlive it.
  Janitor(const StoreOptions& options, Database& database, Table& table, Journal& journal);
  ~Janitor();

 private:
  void SweepMemory();
  void SweepDisk();

  const StoreOptions& options_;
  Database& database_;
  Table& table_;
  Journal& journal_;
  size_t next_shard_ = 0;
  absl::Time last_rewrite_;
  // Two threads, so that memory is swept while the disk hangs.
  Periodic memory_sweeper_;
  Periodic disk_sweeper_;
};

}  // namespace esm::storage
