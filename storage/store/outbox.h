// Stamps this node's changes and, in a pool, queues them for the other nodes in that order.
#pragma once

#include <atomic>
#include <cstdint>
#include <deque>
#include <mutex>
#include <vector>

#include "storage/entry/entry.h"
#include "storage/runtime/lanes.h"

namespace esm::storage {

// Every change of this node with a stamp above `after`, up to `through`.
struct Parcel {
  Stamp after = 0;
  Stamp through = 0;
  std::vector<Entry> entries;
  // How many changes were dropped just before `after`. The table still has them.
  uint64_t dropped = 0;
};

// Thread-safe.
class Outbox {
 public:
  // Gives the entry a stamp above all that were given or observed.
  void Post(Entry& entry, absl::Time now);
  void Observe(Stamp stamp);
  Stamp latest() const { return latest_; }

  // From now on changes are queued. A queue that reaches `limit` is dropped.
  void Open(size_t limit);
  bool is_open() const { return limit_ > 0; }

  // The oldest changes. Each parcel ends on a higher stamp than the one before, even if empty.
  Parcel Take(size_t limit);
  // The changes that are yet to be taken, dropped or not.
  uint64_t size() const;

 private:
  // Both require `mutex_`. The first brings every change up to the stamp that it gives into
  // `queue_`.
  Stamp Gather();
  uint64_t Empty();

  std::atomic<Stamp> latest_ = 0;
  // Zero: not open.
  std::atomic<size_t> limit_ = 0;
  // Of the lanes and the queue together.
  std::atomic<size_t> size_ = 0;
  // A change is stamped under its lane's lock, so each is in order, and none is on its way to one.
  Lanes<std::vector<Entry>> lanes_;

  // Taken before a lane's lock.
  mutable std::mutex mutex_;
  std::deque<Entry> queue_;
  Stamp queue_after_ = 0;
  uint64_t dropped_ = 0;
};

}  // namespace esm::storage
