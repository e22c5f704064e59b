#include "storage/pool/member.h"

#include <algorithm>
#include <cmath>
#include <random>
#include <utility>

#include "absl/strings/str_format.h"
#include "google/protobuf/arena.h"
#include "policy/api/wire_fields.h"
#include "storage/entry/codec.h"
#include "storage/store/replica.h"

namespace esm::storage {
namespace {

constexpr size_t kEntriesPerMessage = 4000;
// Upper bounds, in bytes: an entry with the longest APN, the fields that come with the entries, and
// a shard in a digest.
constexpr size_t kEntrySize = 180;
constexpr size_t kSpanSize = 64;
constexpr size_t kShardSumSize = 14;
// A table is compared every four seconds, unless it is large, and ten times as fast while it
// differs.
constexpr size_t kShardsPerDigest = 256;
constexpr absl::Duration kDigestInterval = absl::Milliseconds(900);
constexpr absl::Duration kMendingDigestInterval = absl::Milliseconds(100);
// A reader that is further behind the stream than this is reading history.
constexpr absl::Duration kLongestCurrentLag = absl::Seconds(5);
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

// Leaves out the entries of a message from `own_run`, which has them already.
bool ParseUnlessOwn(const std::string& bytes, uint64_t own_run, v1::PoolMessage& message) {
  const auto is_no_entry = [](int number) {
    return number != v1::PoolMessage::kEntriesFieldNumber;
  };
  std::string rest;
  return policy::PickFields(bytes, is_no_entry, rest) && message.ParseFromString(rest) &&
         (message.run() == own_run || message.ParseFromString(bytes));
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
      clock_(replica_.clock()),
      congestion_(congestion),
      comparer_(replica_.table()),
      progress_(ParseProgress(replica_.pool_progress())),
      roster_(node_, progress_, now),
      shares_(congestion, roster_.size()),
      timekeeper_(clock_) {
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
  max_message_bytes_ = stream.max_message_bytes;
  ReviseUnsent();
  if (stream.created_ns != progress_.stream_created_ns() ||
      stream.last_sequence < progress_.sequence()) {
    // NATS has lost data, and the nodes that wrote it may not be there to write it again.
    if (progress_.sequence() > 0) resender_->Start(0);
    progress_.set_stream_created_ns(stream.created_ns);
    progress_.set_sequence(0);
  }
  return progress_.sequence() + 1;
}

// The message that the last link did not take is sent again, without what has gone stale.
void Member::ReviseUnsent() {
  v1::PoolMessage message;
  if (unsent_.empty() || !message.ParseFromString(unsent_)) return;
  message.clear_clock_us();
  message.clear_digest();
  unsent_ = message.SerializeAsString();
  if (unsent_.size() <= max_message_bytes_) return;
  // That leaves a gap, which a resend fills in smaller parts.
  unsent_.clear();
  owed_ += std::exchange(in_flight_, 0);
  owed_through_ = message.through();
}

const std::string* Member::NextMessage(absl::Time now, bool leaving) {
  if (!unsent_.empty()) return &unsent_;
  google::protobuf::Arena arena;
  auto& message = *v1::PoolMessage::default_instance().New(&arena);
  const bool is_due = AddNews(message, now) || leaving || resender_->busy() ||
                      replica_.outbox().size() > 0 ||
                      absl::AbsDuration(now - last_message_) >= kHeartbeat;
  if (!AddDigest(message, clock_.Correct(now), is_due) && !is_due) return nullptr;

  last_message_ = now;
  last_loads_ = Loads(message.loads().begin(), message.loads().end());
  message.set_node(node_);
  message.set_run(run_);
  message.set_send_time_us(absl::ToUnixMicros(clock_.Correct(now)));
  message.set_clock_us(absl::ToUnixMicros(now));
  message.set_steady_us(absl::ToInt64Microseconds(clock_.Steady()));
  message.set_leaving(leaving);
  AddEntries(message);
  unsent_ = message.SerializeAsString();
  return &unsent_;
}

// Adds the loads and the wants, and says whether they are worth a message of their own.
bool Member::AddNews(v1::PoolMessage& message, absl::Time now) {
  const std::lock_guard lock(mutex_);
  for (const v1::PoolWant& want : std::exchange(wants_, {})) resender_->Consider(want);
  for (const v1::PoolShardWant& want : std::exchange(shard_wants_, {})) resender_->Consider(want);
  // A gap in the history may be filled further on in it.
  if (caught_up_) roster_.AddWants(message);
  comparer_.AddWants(message, max_message_bytes_ / 4 / kShardSumSize);
  const Loads loads = shares_.Measure(now);
  message.mutable_loads()->insert(loads.begin(), loads.end());
  return std::exchange(greeting_due_, false) || DifferMuch(last_loads_, loads) ||
         !message.shard_wants().empty();
}

// Usually a digest waits for a message that `is_due` anyway. Says whether one was added.
bool Member::AddDigest(v1::PoolMessage& message, absl::Time now, bool is_due) {
  const absl::Duration since = absl::AbsDuration(now - last_digest_);
  if (since < kMendingDigestInterval || resender_->busy()) return false;
  std::unique_lock lock(mutex_);
  const std::vector<std::string> nodes = roster_.Speaking();
  const std::optional<Stamp> settled = roster_.SettledThrough();
  if (nodes.size() < 2 || !settled || !IsCurrent()) return false;
  const bool mending =
      std::ranges::any_of(nodes, [this](const auto& node) { return comparer_.Differs(node); });
  if (!mending && (!is_due || since < kDigestInterval)) return false;
  // No current reader's time has come so far when it reads this.
  const absl::Time horizon =
      clock_.PoolTime().value_or(now) + timekeeper_.lead() + 2 * kLongestCurrentLag;
  lock.unlock();

  last_digest_ = now;
  const size_t shards = std::min(kShardsPerDigest, max_message_bytes_ / 4 / kShardSumSize);
  *message.mutable_digest() = comparer_.Describe(*settled, horizon, shards);
  return true;
}

// New changes go first, and a resend gets the room that they leave.
void Member::AddEntries(v1::PoolMessage& message) {
  const auto room = [&] {
    const size_t used = std::min(message.ByteSizeLong() + kSpanSize, max_message_bytes_);
    return (max_message_bytes_ - used) / kEntrySize;
  };
  // Records matter more than exact shares.
  if (room() == 0) message.clear_loads();
  const size_t limit = std::clamp<size_t>(room(), 1, kEntriesPerMessage);

  std::unique_lock lock(mutex_);
  const Parcel parcel = replica_.outbox().Take(limit);
  in_flight_ = parcel.entries.size();
  owed_ += parcel.dropped;
  if (parcel.dropped > 0) owed_through_ = parcel.after;
  lock.unlock();

  message.set_after(parcel.after);
  message.set_through(parcel.through);
  Append(parcel.entries, message);
  if (resender_->busy()) {
    Append(resender_->NextPart(limit - parcel.entries.size(), message), message);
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
  const bool is_sound = ParseUnlessOwn(delivery.bytes, run_, message) && !message.node().empty() &&
                        message.through() <= kMaxStamp;
  if (is_sound && message.run() != run_) MergeEntries(message, now);
  // Also when no order came, in case one crossed with an operator's call to this node.
  if (absl::AbsDuration(now - orders_passed_on_) >= kHeartbeat) PassOnOrders(now);

  std::unique_lock lock(mutex_);
  if (is_sound) {
    NoteClocks(message, delivery, now);
    NoteMessage(message, clock_.Correct(now));
  }
  progress_.set_sequence(delivery.sequence);
  roster_.Save(progress_);
  replica_.journal().SetPoolProgress(progress_.SerializeAsString());

  // While a gap is being filled, a difference is no news.
  const bool is_comparable = is_sound && message.has_digest() && message.node() != node_ &&
                             IsCurrent() && roster_.SettledThrough().has_value();
  lock.unlock();
  if (is_comparable) comparer_.Compare(message.node(), message.digest(), clock_.Correct(now));
}

// Whether what is being read was sent a moment ago.
bool Member::IsCurrent() const { return clock_.Steady() - echo_sent_ < kLongestCurrentLag; }

void Member::NoteClocks(const v1::PoolMessage& message, const Delivery& delivery, absl::Time now) {
  if (message.run() == run_) echo_sent_ = absl::Microseconds(message.steady_us());
  peers_tell_time_ |= message.node() != node_ && message.clock_us() > 0;
  if (!IsCurrent()) return;
  if (message.run() != run_ && message.clock_us() > 0) {
    timekeeper_.Note(message.node(), absl::FromUnixMicros(message.clock_us()));
  }
  timekeeper_.Vote(now, delivery.stored_at);
}

void Member::MergeEntries(const v1::PoolMessage& message, absl::Time now) {
  const absl::Time corrected = clock_.Correct(now);
  replica_.outbox().Observe(message.through());
  for (const v1::StoredEntry& sent : message.entries()) {
    std::optional<Entry> entry = Decode(sent);
    const bool changed = entry && replica_.Merge(*std::move(entry), corrected);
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
  const bool is_new = roster_.Note(message, caught_up_ ? now : sent, now);
  greeting_due_ |= is_new && message.node() != node_;
  if (roster_.own_coverage().complete_through() >= owed_through_) owed_ = 0;
  for (const v1::PoolWant& want : message.wants()) {
    if (want.node() == node_) wants_.push_back(want);
  }
  for (const v1::PoolShardWant& want : message.shard_wants()) {
    if (want.node() == node_ && caught_up_) shard_wants_.push_back(want);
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

std::string Member::Difference(absl::Time now) const {
  if (!IsCurrent()) return "this node is catching up with the stream";
  for (const std::string& node : roster_.Speaking()) {
    if (node != node_ && peers_tell_time_ && !clock_.PoolTime()) {
      return "this node is learning the pool's time";
    }
    if (roster_.HasGap(node)) return "changes of node " + node + " are being sent again";
    if (comparer_.Differs(node)) return "records differ from those of node " + node;
    if (comparer_.KeepsAnotherTime(node)) return "node " + node + " keeps another time: check NTP";
  }
  const absl::Duration ahead = now - clock_.Correct(now);
  if (ahead == absl::ZeroDuration()) return "";
  return absl::StrFormat(
      "this node's clock is %s %s the pool's, by which records are kept: check NTP",
      absl::FormatDuration(absl::Seconds(std::llround(std::abs(absl::ToDoubleSeconds(ahead))))),
      ahead > absl::ZeroDuration() ? "ahead of" : "behind");
}

PoolStatus Member::status(absl::Time now) const {
  const std::lock_guard lock(mutex_);
  const absl::Time corrected = clock_.Correct(now);
  const bool has_namesake = absl::AbsDuration(corrected - namesake_heard_) < kNamesakeRemembered;
  return {
      .node = node_,
      .connected = !has_namesake,
      .error = has_namesake ? "another node is called " + node_ + ": give each its own --node" : "",
      .difference = Difference(now),
      .backlog = replica_.outbox().size() + in_flight_ + owed_,
      .lag = lag_,
      .peers = roster_.Peers(corrected),
  };
}

}  // namespace esm::storage
