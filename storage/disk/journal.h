// Takes changes to the disk in batches, and keeps a bad disk away from those who wait for it.
#pragma once

#include <atomic>
#include <condition_variable>
#include <cstdint>
#include <deque>
#include <functional>
#include <mutex>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "storage/disk/database.h"
#include "storage/memory/table.h"
#include "storage/runtime/lanes.h"
#include "storage/runtime/periodic.h"

namespace esm::storage {

// Thread-safe. One thread writes, and may hang with the disk. Another watches it.
class Journal {
 public:
  // All three must outlive it.
  Journal(const StoreOptions& options, Database& database, Table& table);
  ~Journal();

  // Call it under the lock of the entry's shard, so that the disk gets versions in their order.
  void Append(Entry entry);
  // It is written with or after every entry that was appended before.
  void SetPoolProgress(std::string progress);

  // As in Store.
  void Commit(std::function<void()> done);
  void Commit();
  // Waits for the disk if the queue is filling up. For those who append without limit.
  void Throttle();

  // Writes the table afresh, a shard between any two batches, and deletes what was written before.
  void Rewrite();

  DiskStatus status() const;

 private:
  struct Waiter {
    uint64_t appended;
    SteadyClock::time_point since;
    std::function<void()> done;
  };

  // Moves the queue to the end of `batch_`.
  void TakeQueue();
  uint64_t queued() const;

  void RunWriter();
  void WriteAll(bool stopping);
  void BeginRewriteIfDue();
  absl::Status ContinueRewrite();
  absl::Status WriteQueue(bool sync);
  absl::Status Write(const std::vector<Entry>& entries, const std::optional<std::string>& progress,
                     bool sync);
  bool SyncIsDue() const;

  void Watch();
  void Degrade(const std::string& error);
  void ReportDegraded(const std::string& error) const;
  void Recover();
  void ReleaseWaiters();

  const StoreOptions& options_;
  const SteadyClock::duration patience_;
  Database& database_;
  Table& table_;

  // Held while waiters are called, and taken before mutex_.
  std::mutex release_mutex_;

  // The queue. A subject keeps to one lane, and its changes are counted under that lane's lock.
  Lanes<std::vector<Entry>> lanes_;
  std::atomic<uint64_t> appended_ = 0;
  // How many of those have left the queue.
  std::atomic<uint64_t> taken_ = 0;
  // The queue has dropped changes, which only the table has now.
  std::atomic<bool> overflowed_ = false;

  mutable std::mutex mutex_;
  std::condition_variable wake_writer_;
  std::optional<std::string> pool_progress_;
  std::deque<Waiter> waiters_;
  uint64_t written_ = 0;
  bool rewrite_wanted_ = false;
  // Empty unless degraded.
  std::string error_;
  std::optional<SteadyClock::time_point> writing_since_;
  bool stopping_ = false;

  // The writer's own.
  std::vector<Entry> batch_;
  // Empty: no rewrite is under way.
  std::optional<size_t> next_shard_;
  // The rewrite makes up for an overflow.
  bool catching_up_ = false;
  std::optional<SteadyClock::time_point> unsynced_since_;
  SteadyClock::time_point next_reopen_;

  std::thread writer_;
  Periodic watchdog_;
};

}  // namespace esm::storage
