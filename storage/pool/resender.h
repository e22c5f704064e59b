// Sends a node's table again, a part with each message, to fill a gap that a reader has found.
// Or it sends the shards in which a reader differs.
#pragma once

#include <optional>
#include <set>
#include <vector>

#include "esm/v1/record.pb.h"
#include "storage/store/replica.h"

namespace esm::storage {

// For one thread at a time.
class Resender {
 public:
  explicit Resender(Replica& replica);

  // A reader asks again with each message until its gap is filled, so most wants are old news.
  void Consider(const v1::PoolWant& want);
  // Of every entry with a stamp above `after`.
  void Start(Stamp after);
  void Consider(const v1::PoolShardWant& want);
  bool busy() const { return part_ || !wanted_shards_.empty() || !mending_.empty(); }

  // Requires busy(). Marks the message, whose `through` is set, and gives the part's entries.
  std::vector<Entry> NextPart(size_t limit, v1::PoolMessage& message);

 private:
  std::vector<Entry> NextOfWantedShards(size_t limit);

  Replica& replica_;
  // The one to be sent next.
  std::optional<v1::PoolResend> part_;
  size_t next_shard_ = 0;
  std::vector<Entry> copied_;

  std::set<size_t> wanted_shards_;
  std::vector<Entry> mending_;

  // The last resend to finish: what it began after, and the message that ended it.
  Stamp finished_after_ = 0;
  Stamp finished_in_;
};

}  // namespace esm::storage
