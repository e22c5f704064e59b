// Every entry of a node, in memory.
#pragma once

#include <vector>

#include "storage/memory/shard.h"
#include "storage/runtime/lanes.h"

namespace esm::storage {

// Thread-safe. All entries of a subject are in one shard. There are so many shards that threads
// seldom meet, and that growing or sweeping one is no pause to speak of.
class Table {
 public:
  static constexpr int kShardBits = 10;
  static constexpr size_t kShards = size_t{1} << kShardBits;

  // Nobody holds two shards' locks.
  using Locked = storage::Locked<Shard>;

  Locked At(size_t index) { return shards_.At(index); }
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
  Lanes<Shard, kShards> shards_;
};

}  // namespace esm::storage
