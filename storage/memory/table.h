// Every entry of a node, in memory.
#pragma once

#include <array>
#include <mutex>
#include <vector>

#include "storage/memory/shard.h"

namespace esm::storage {

// Thread-safe. All entries of a subject are in one shard. There are so many shards that threads
// seldom meet, and that growing or sweeping one is no pause to speak of.
class Table {
 public:
  static constexpr int kShardBits = 10;
  static constexpr size_t kShards = size_t{1} << kShardBits;

  // Holds a shard's lock. Nobody holds two.
  class Locked {
   public:
    Locked(std::mutex& mutex, Shard& shard) : lock_(mutex), shard_(shard) {}
    Shard* operator->() const { return &shard_; }
    Shard& operator*() const { return shard_; }

   private:
    std::lock_guard<std::mutex> lock_;
    Shard& shard_;
  };

  Locked At(size_t index) { return {shards_[index].mutex, shards_[index].shard}; }
  // The nodes of a pool compare their tables by shard, so every release must choose alike.
  Locked Of(Subject subject) { return At((subject * 0x9E3779B97F4A7C15) >> (64 - kShardBits)); }

  // Adds the entries of one shard that have a stamp above `after`, or had before they expired.
  void CopyShard(size_t index, Stamp after, std::vector<Entry>& entries) {
    const Locked shard = At(index);
    for (const Slot& slot : shard->slots()) {
      if (slot.stamp >= after) entries.push_back(slot.Unpack(shard->apn(slot)));
    }
  }

  // Calls visit(slot, apn) for every slot, under the lock of its shard.
  void ForEach(const auto& visit) {
    for (size_t index = 0; index < kShards; ++index) {
      const Locked shard = At(index);
      for (const Slot& slot : shard->slots()) visit(slot, shard->apn(slot));
    }
  }

  // The sum of count(shard) over all shards.
  uint64_t Sum(const auto& count) {
    uint64_t sum = 0;
    for (size_t index = 0; index < kShards; ++index) sum += count(*At(index));
    return sum;
  }

 private:
  struct alignas(64) Guarded {
    std::mutex mutex;
    Shard shard;
  };

  std::array<Guarded, kShards> shards_;
};

}  // namespace esm::storage
