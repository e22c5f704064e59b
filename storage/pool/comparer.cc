#include "storage/pool/comparer.h"

#include <algorithm>
#include <cstdint>
#include <vector>

#include "storage/runtime/clock.h"

namespace esm::storage {
namespace {

// Bounds the work of one digest, for its sender and for each reader.
constexpr size_t kSlotsPerDigest = 250'000;
// Two nodes may each be off by the tolerance, and the horizon has a margin.
constexpr int kTolerancesToHorizon = 3;

struct Sum {
  uint64_t settled = 0;
  uint32_t hash = 0;
  uint64_t unsettled = 0;
};

// Abseil's hashes differ from process to process. This is the finalizer of SplitMix64.
uint64_t Mix(uint64_t word) {
  word = (word ^ (word >> 30)) * 0xBF58476D1CE4E5B9;
  word = (word ^ (word >> 27)) * 0x94D049BB133111EB;
  return word ^ (word >> 31);
}

// Endings are left out: nodes may rightly keep them for different times.
Sum SumUp(const Shard& shard, const v1::PoolDigest& digest) {
  Sum sum;
  for (const Slot& slot : shard.slots()) {
    if (slot.stamp > digest.settled_through()) {
      ++sum.unsettled;
    } else if (slot.kind != Slot::kEnded &&
               static_cast<int64_t>(slot.expiry_ms) > digest.horizon_ms()) {
      ++sum.settled;
      sum.hash += static_cast<uint32_t>(Mix(Mix(Mix(slot.subject) + slot.stamp) + slot.expiry_ms));
    }
  }
  return sum;
}

// An unsettled entry may have replaced a value on one node and not yet on the other. So a busy
// shard differs only if more values are missing than that can explain.
bool Differ(const Sum& one, const Sum& other) {
  if (one.unsettled == 0 && other.unsettled == 0 && one.hash != other.hash) return true;
  return one.settled > other.settled + other.unsettled ||
         other.settled > one.settled + one.unsettled;
}

}  // namespace

v1::PoolDigest Comparer::Describe(Stamp settled_through, absl::Time horizon, size_t most) {
  v1::PoolDigest digest;
  digest.set_first_shard(next_shard_);
  digest.set_settled_through(settled_through);
  digest.set_horizon_ms(absl::ToUnixMillis(horizon));
  const size_t end = std::min(next_shard_ + most, Table::kShards);
  for (size_t slots = 0; next_shard_ < end && slots < kSlotsPerDigest; ++next_shard_) {
    const Table::Locked shard = table_.At(next_shard_);
    const Sum sum = SumUp(*shard, digest);
    slots += shard->slots().size();
    digest.add_settled(sum.settled);
    digest.add_hashes(sum.hash);
    digest.add_unsettled(sum.unsettled);
  }
  next_shard_ %= Table::kShards;
  return digest;
}

void Comparer::Compare(const std::string& node, const v1::PoolDigest& digest, absl::Time now) {
  const int count = digest.hashes_size();
  const size_t first = digest.first_shard();
  if (digest.settled_size() != count || digest.unsettled_size() != count ||
      first + count > Table::kShards) {
    return;
  }
  const absl::Time horizon = absl::FromUnixMillis(digest.horizon_ms());
  const bool another_time =
      horizon <= now || horizon > now + kTolerancesToHorizon * Clock::kTolerance;
  std::vector<bool> differing;
  for (int index = 0; index < count && !another_time; ++index) {
    const Sum theirs{digest.settled(index), digest.hashes(index), digest.unsettled(index)};
    differing.push_back(Differ(theirs, SumUp(*table_.At(first + index), digest)));
  }

  const std::lock_guard lock(mutex_);
  Peer& peer = peers_[node];
  if (another_time) peer = {};
  peer.another_time = another_time;
  for (size_t index = 0; index < differing.size(); ++index) {
    peer.differing[first + index] = differing[index];
    peer.to_ask_for[first + index] = differing[index];
  }
}

// Even of a node that has fewer values: it may have the endings that this one has missed.
void Comparer::AddWants(v1::PoolMessage& message, size_t most) {
  const std::lock_guard lock(mutex_);
  for (auto& [name, peer] : peers_) {
    if (most == 0 || peer.to_ask_for.none()) continue;
    v1::PoolShardWant& want = *message.add_shard_wants();
    want.set_node(name);
    for (size_t shard = 0; shard < Table::kShards && most > 0; ++shard) {
      if (!peer.to_ask_for[shard]) continue;
      peer.to_ask_for.reset(shard);
      want.add_shards(shard);
      --most;
    }
  }
}

bool Comparer::Differs(const std::string& node) const {
  const std::lock_guard lock(mutex_);
  const auto peer = peers_.find(node);
  return peer != peers_.end() && peer->second.differing.any();
}

bool Comparer::KeepsAnotherTime(const std::string& node) const {
  const std::lock_guard lock(mutex_);
  const auto peer = peers_.find(node);
  return peer != peers_.end() && peer->second.another_time;
}

}  // namespace esm::storage
