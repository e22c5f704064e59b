#include "storage/pool/resender.h"

#include <algorithm>
#include <iterator>

namespace esm::storage {
namespace {

// New changes wait while shards are searched.
constexpr size_t kShardsPerPart = 64;

std::vector<Entry> TakeLast(std::vector<Entry>& from, size_t limit) {
  const auto first = from.end() - std::min(limit, from.size());
  std::vector<Entry> entries(std::make_move_iterator(first), std::make_move_iterator(from.end()));
  from.erase(first, from.end());
  if (from.empty()) from.shrink_to_fit();
  return entries;
}

}  // namespace

// Wants from before this start are in the stream's history. Whoever still has one will repeat it.
Resender::Resender(Replica& replica)
    : replica_(replica), finished_in_(replica.outbox().latest() + 1) {}

void Resender::Consider(const v1::PoolWant& want) {
  const bool answered = want.after() >= finished_after_ && want.seen() < finished_in_;
  if (!answered && (!part_ || want.after() < part_->after())) Start(want.after());
}

void Resender::Consider(const v1::PoolShardWant& want) {
  for (const size_t shard : want.shards()) {
    if (shard < Table::kShards) wanted_shards_.insert(shard);
  }
}

std::vector<Entry> Resender::NextOfWantedShards(size_t limit) {
  while (mending_.size() < limit && !wanted_shards_.empty()) {
    replica_.table().CopyShard(wanted_shards_.extract(wanted_shards_.begin()).value(), 0, mending_);
  }
  return TakeLast(mending_, limit);
}

void Resender::Start(Stamp after) {
  if (part_) after = std::min(after, part_->after());
  part_.emplace();
  part_->set_after(after);
  part_->set_through(replica_.outbox().latest());
  next_shard_ = 0;
  copied_.clear();
}

std::vector<Entry> Resender::NextPart(size_t limit, v1::PoolMessage& message) {
  if (!part_) return NextOfWantedShards(limit);
  const size_t last_shard = std::min(next_shard_ + kShardsPerPart, Table::kShards);
  while (copied_.size() < limit && next_shard_ < last_shard) {
    replica_.table().CopyShard(next_shard_++, part_->after(), copied_);
  }
  std::vector<Entry> entries = TakeLast(copied_, limit);

  part_->set_last(next_shard_ == Table::kShards && copied_.empty());
  *message.mutable_resend() = *part_;
  part_->set_part(part_->part() + 1);
  if (part_->last()) {
    finished_after_ = part_->after();
    finished_in_ = message.through();
    part_.reset();
  }
  return entries;
}

}  // namespace esm::storage
