// What one node says to its pool, and what it makes of what it hears. No network. Each `now` is by
// this node's own clock.
#pragma once

#include <cstdint>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "esm/v1/record.pb.h"
#include "policy/pacing/congestion.h"
#include "storage/nats/stream_link.h"
#include "storage/pool/comparer.h"
#include "storage/pool/resender.h"
#include "storage/pool/roster.h"
#include "storage/pool/shares.h"
#include "storage/pool/status.h"
#include "storage/pool/timekeeper.h"
#include "storage/store/store.h"

namespace esm::storage {

// One thread may send while another receives, and any may ask for the status.
class Member {
 public:
  static constexpr size_t kOutboxLimit = 250'000;

  Member(std::string node, Store& store, policy::Congestion& congestion, absl::Time now,
         size_t outbox_limit = kOutboxLimit);

  // For each new link, before anything is sent or received on it. Gives the sequence to read from.
  uint64_t Attach(const StreamState& stream);

  // The message to publish, or null if there is nothing to say yet. It is repeated until Sent().
  const std::string* NextMessage(absl::Time now, bool leaving = false);
  void Sent();

  void Receive(const Delivery& delivery, absl::Time now);

  // `connected` is false if another node goes by the same name. It knows nothing of the link.
  PoolStatus status(absl::Time now) const;

 private:
  void ReviseUnsent();
  bool AddNews(v1::PoolMessage& message, absl::Time now);
  bool AddDigest(v1::PoolMessage& message, absl::Time now, bool is_due);
  void AddEntries(v1::PoolMessage& message);
  void MergeEntries(const v1::PoolMessage& message, absl::Time now);
  void NoteClocks(const v1::PoolMessage& message, const Delivery& delivery, absl::Time now);
  void NoteMessage(const v1::PoolMessage& message, absl::Time now);
  bool IsCurrent() const;
  std::string Difference(absl::Time now) const;
  void PassOnOrders(absl::Time now);

  const std::string node_;
  const uint64_t run_;
  Store& store_;
  Replica& replica_;
  Clock& clock_;
  policy::Congestion& congestion_;
  Comparer comparer_;

  mutable std::mutex mutex_;
  v1::PoolProgress progress_;
  Roster roster_;
  Shares shares_;
  Timekeeper timekeeper_;
  // Those that ask this node, until the sender looks at them.
  std::vector<v1::PoolWant> wants_;
  std::vector<v1::PoolShardWant> shard_wants_;
  // A message of this run has come back on this link, so what follows is no history.
  bool caught_up_ = false;
  // By the steady clock: when the latest message that has come back was sent.
  absl::Duration echo_sent_ = -absl::InfiniteDuration();
  // A peer has started, and should not have to wait for a heartbeat to learn the time.
  bool greeting_due_ = false;
  // Peers of the first release do not tell their clocks.
  bool peers_tell_time_ = false;
  absl::Duration lag_;
  absl::Time namesake_heard_ = absl::InfinitePast();
  uint64_t in_flight_ = 0;
  // Changes that only a resend can deliver, all with stamps up to owed_through_.
  uint64_t owed_ = 0;
  Stamp owed_through_ = 0;

  // The sender's own.
  std::optional<Resender> resender_;
  size_t max_message_bytes_ = 0;
  std::string unsent_;
  absl::Time last_digest_ = absl::InfinitePast();
  absl::Time last_message_ = absl::InfinitePast();
  Loads last_loads_;

  // The receiver's own.
  absl::Time orders_passed_on_ = absl::InfinitePast();
};

}  // namespace esm::storage
