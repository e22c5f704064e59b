#include "storage/pool/member.h"

#include <algorithm>
#include <random>
#include <utility>

#include "google/protobuf/arena.h"
#include "storage/codec.h"
#include "storage/replica.h"

namespace esm::storage {
namespace {

// With the longest APNs that is 700 kB, and NATS takes 1 MB.
constexpr size_t kEntriesPerMessage = 4000;
constexpr absl::Duration kHeartbeat = absl::Seconds(1);
constexpr absl::Duration kNamesakeRemembered = absl::Seconds(5);

uint64_t RandomWord() {
  std::random_device device;
  return std::uniform_int_distribution<uint64_t>()(device);
}

v1::PoolProgress ParseProgress(const std::string& bytes) {
  v1::PoolProgress progress;
  if (!progress.ParseFromString(bytes)) progress.Clear();
  return progress;
}

void Append(const std::vector<Entry>& entries, v1::PoolMessage& message) {
  for (const Entry& entry : entries) {
    v1::StoredEntry& sent = *message.add_entries();
    Encode(entry, sent);
    // It names a place in this node's books.
    sent.clear_booking();
  }
}

}  // namespace

// This node reads its own messages like any other's. What it has not sent, before a restart or
// from a full outbox, is then a gap like any other, and it asks itself for a resend.
Member::Member(std::string node, Store& store, policy::Congestion& congestion, absl::Time now,
               size_t outbox_limit)
    : node_(std::move(node)),
      run_(RandomWord()),
      store_(store),
      replica_(store.replica()),
      congestion_(congestion),
      progress_(ParseProgress(replica_.pool_progress())),
      roster_(node_, progress_, now),
      shares_(congestion, roster_.size()) {
  const Stamp sent_through = roster_.own_coverage().complete_through();
  replica_.outbox().Observe(sent_through);
  replica_.outbox().Open(outbox_limit);
  resender_.emplace(replica_);
  owed_through_ = replica_.outbox().latest();
  replica_.table().ForEach([&](const Slot& slot, const std::string&) {
    if (slot.stamp > sent_through) ++owed_;
  });
}

uint64_t Member::Attach(const StreamState& stream) {
  const std::lock_guard lock(mutex_);
  caught_up_ = false;
  if (stream.created_ns != progress_.stream_created_ns() ||
      stream.last_sequence < progress_.sequence()) {
    // NATS has lost data, and the nodes that wrote it may not be there to write it again.
    if (progress_.sequence() > 0) resender_->Start(0);
    progress_.set_stream_created_ns(stream.created_ns);
    progress_.set_sequence(0);
  }
  return progress_.sequence() + 1;
}

const std::string* Member::NextMessage(absl::Time now, bool leaving) {
  if (!unsent_.empty()) return &unsent_;
  google::protobuf::Arena arena;
  auto& message = *v1::PoolMessage::default_instance().New(&arena);
  const bool is_due = AddNews(message, now) || leaving || resender_->busy() ||
                      replica_.outbox().size() > 0 ||
                      absl::AbsDuration(now - last_message_) >= kHeartbeat;
  if (!is_due) return nullptr;

  last_message_ = now;
  last_loads_ = Loads(message.loads().begin(), message.loads().end());
  message.set_node(node_);
  message.set_run(run_);
  message.set_send_time_us(absl::ToUnixMicros(now));
  message.set_leaving(leaving);
  AddEntries(message);
  unsent_ = message.SerializeAsString();
  return &unsent_;
}

// Adds the loads and the wants, and says whether the loads are worth a message of their own.
bool Member::AddNews(v1::PoolMessage& message, absl::Time now) {
  const std::lock_guard lock(mutex_);
  for (const v1::PoolWant& want : std::exchange(wants_, {})) resender_->Consider(want);
  // A gap in the history may be filled further on in it.
  if (caught_up_) roster_.AddWants(message);
  const Loads loads = shares_.Measure(now);
  message.mutable_loads()->insert(loads.begin(), loads.end());
  return DifferMuch(last_loads_, loads);
}

// New changes go first, and a resend gets the room that they leave.
void Member::AddEntries(v1::PoolMessage& message) {
  std::unique_lock lock(mutex_);
  const Parcel parcel = replica_.outbox().Take(kEntriesPerMessage);
  in_flight_ = parcel.entries.size();
  owed_ += parcel.dropped;
  if (parcel.dropped > 0) owed_through_ = parcel.after;
  lock.unlock();

  message.set_after(parcel.after);
  message.set_through(parcel.through);
  Append(parcel.entries, message);
  if (resender_->busy()) {
    Append(resender_->NextPart(kEntriesPerMessage - parcel.entries.size(), message), message);
  }
}

void Member::Sent() {
  unsent_.clear();
  const std::lock_guard lock(mutex_);
  in_flight_ = 0;
}

void Member::Receive(const Delivery& delivery, absl::Time now) {
  google::protobuf::Arena arena;
  auto& message = *v1::PoolMessage::default_instance().New(&arena);
  const bool is_sound = message.ParseFromString(delivery.bytes) && !message.node().empty() &&
                        message.through() <= kMaxStamp;
  if (is_sound && message.run() != run_) MergeEntries(message, now);
  // Also when no order came, in case one crossed with an operator's call to this node.
  if (absl::AbsDuration(now - orders_passed_on_) >= kHeartbeat) PassOnOrders(now);

  const std::lock_guard lock(mutex_);
  if (is_sound) NoteMessage(message, now);
  progress_.set_sequence(delivery.sequence);
  roster_.Save(progress_);
  replica_.journal().SetPoolProgress(progress_.SerializeAsString());
}

void Member::MergeEntries(const v1::PoolMessage& message, absl::Time now) {
  replica_.outbox().Observe(message.through());
  for (const v1::StoredEntry& sent : message.entries()) {
    std::optional<Entry> entry = Decode(sent);
    const bool changed = entry && replica_.Merge(*std::move(entry), now);
    if (changed && sent.subject() == kManualCongestion) PassOnOrders(now);
  }
  replica_.journal().Throttle();
}

void Member::NoteMessage(const v1::PoolMessage& message, absl::Time now) {
  const absl::Time sent = std::min(now, absl::FromUnixMicros(message.send_time_us()));
  if (message.run() == run_) {
    caught_up_ = true;
    lag_ = now - sent;
    roster_.NoteEcho(now);
  } else if (caught_up_ && message.node() == node_) {
    namesake_heard_ = now;
  }
  roster_.Note(message, caught_up_ ? now : sent, now);
  if (roster_.own_coverage().complete_through() >= owed_through_) owed_ = 0;
  for (const v1::PoolWant& want : message.wants()) {
    if (want.node() == node_) wants_.push_back(want);
  }
  // By its own loads as the stream has them, so that every node divides the same figures.
  if (caught_up_) shares_.Divide(roster_.own_loads(), roster_.RunningLoads());
}

// An operator's call changes the store first, so reading it last never brings back an older order.
void Member::PassOnOrders(absl::Time now) {
  orders_passed_on_ = now;
  const std::vector<policy::ManualCongestion> in_force = congestion_.ListManual(now);
  const std::vector<policy::ManualCongestion> stored = store_.ListManual(now);
  for (const policy::ManualCongestion& order : in_force) {
    if (std::ranges::count(stored, order.apn, &policy::ManualCongestion::apn) == 0) {
      congestion_.ClearManual(order.apn);
    }
  }
  for (const policy::ManualCongestion& order : stored) {
    if (std::ranges::count(in_force, order) == 0) congestion_.SetManual(order);
  }
}

PoolStatus Member::status(absl::Time now) const {
  const std::lock_guard lock(mutex_);
  const bool has_namesake = now - namesake_heard_ < kNamesakeRemembered;
  return {
      .node = node_,
      .connected = !has_namesake,
      .error = has_namesake ? "another node is called " + node_ + ": give each its own --node" : "",
      .backlog = replica_.outbox().size() + in_flight_ + owed_,
      .lag = lag_,
      .peers = roster_.Peers(now),
  };
}

}  // namespace esm::storage
