// The rules by which a node's entries change, whether the change is its own or a peer's.
#pragma once

#include <cstdint>
#include <mutex>
#include <string>

#include "storage/disk/journal.h"
#include "storage/memory/table.h"
#include "storage/runtime/clock.h"
#include "storage/store/outbox.h"

namespace esm::storage {

// Thread-safe. Nodes that have merged the same entries, in any order, hold the same records.
// Every time here is one that the clock has corrected.
class Replica {
 public:
  // The table has been loaded. It, the journal and the clock must outlive this.
  Replica(Table& table, Journal& journal, Clock& clock, Stamp latest, std::string pool_progress);

  // This node's own change: `entry` needs only its key and value. An ending is dropped if there is
  // nothing to end.
  void Change(Entry entry, absl::Time now);
  // Ends what the key matches, and gives how many values were live. In a pool it also ends older
  // ones that have yet to arrive.
  uint64_t Clear(Subject subject, std::string_view apn, absl::Time now);
  // A peer's change. False if what this node has is as new.
  bool Merge(Entry entry, absl::Time now);

  Table& table() { return table_; }
  Journal& journal() { return journal_; }
  Clock& clock() { return clock_; }
  Outbox& outbox() { return outbox_; }
  // As it was at the start.
  const std::string& pool_progress() const { return pool_progress_; }

 private:
  bool PutOwn(Entry& entry, absl::Time now);
  bool PutIfNewer(Shard& shard, Entry entry);
  uint64_t EndCovered(const Entry& clear, absl::Time now);

  Table& table_;
  Journal& journal_;
  Clock& clock_;
  Outbox outbox_;
  const std::string pool_progress_;
  // Keeps a merge from slipping in behind the walk that clears an APN.
  std::mutex merge_mutex_;
};

}  // namespace esm::storage
