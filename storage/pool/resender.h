// Sends a node's table again, a part with each message, to fill a gap that a reader has found.
#pragma once

#include <optional>
#include <vector>

#include "esm/v1/record.pb.h"
#include "storage/replica.h"

namespace esm::storage {

// For one thread at a time.
class Resender {
 public:
  explicit Resender(Replica& replica);

  // A reader asks again with each message until its gap is filled, so most wants are old news.
  void Consider(const v1::PoolWant& want);
  // Of every entry with a stamp above `after`.
  void Start(Stamp after);
  bool busy() const { return part_.has_value(); }

  // Requires busy(). Marks the message, whose `through` is set, and gives the part's entries.
  std::vector<Entry> NextPart(size_t limit, v1::PoolMessage& message);

 private:
  Replica& replica_;
  // The one to be sent next.
  std::optional<v1::PoolResend> part_;
  size_t next_shard_ = 0;
  std::vector<Entry> copied_;

  // The last resend to finish: what it began after, and the message that ended it.
  Stamp finished_after_ = 0;
  Stamp finished_in_;
};

}  // namespace esm::storage
