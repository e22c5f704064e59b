// Finds the shards in which this node's table differs from a peer's, whatever the cause. Coverage
// shows that a change has arrived; this shows that it is still there.
#pragma once

#include <bitset>
#include <map>
#include <mutex>
#include <string>

#include "esm/v1/record.pb.h"
#include "storage/memory/table.h"

namespace esm::storage {

// Thread-safe, but only one thread may call Describe.
class Comparer {
 public:
  explicit Comparer(Table& table) : table_(table) {}

  // Sums up the next shards in turn, at most `most` of them.
  v1::PoolDigest Describe(Stamp settled_through, absl::Time horizon, size_t most);
  // Requires that everything before the digest in the stream has been merged.
  void Compare(const std::string& node, const v1::PoolDigest& digest, absl::Time now);
  // Asks for up to `most` shards that were found to differ since the last call.
  void AddWants(v1::PoolMessage& message, size_t most);

  // Whether its latest word on any shard was not that of this node.
  bool Differs(const std::string& node) const;
  // Its time is so far from this node's that nothing can be compared.
  bool KeepsAnotherTime(const std::string& node) const;

 private:
  struct Peer {
    std::bitset<Table::kShards> differing;
    std::bitset<Table::kShards> to_ask_for;
    bool another_time = false;
  };

  Table& table_;
  size_t next_shard_ = 0;
  mutable std::mutex mutex_;
  std::map<std::string, Peer> peers_;
};

}  // namespace esm::storage
