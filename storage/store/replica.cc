#include "storage/store/replica.h"

#include <algorithm>
#include <utility>
#include <vector>

namespace esm::storage {
namespace {

// How long a clear must last to outlive what it cannot see: the longest T3396 is 70 hours, and
// the longest manual congestion 30 days.
absl::Duration Reach(Subject subject) {
  return subject == kManualCongestion ? absl::Hours(30 * 24) : absl::Hours(71);
}

Stamp StampOf(const Slot* slot) { return slot == nullptr ? 0 : slot->stamp; }

std::vector<Entry> RecordsOfApn(const Shard& shard, std::string_view apn) {
  std::vector<Entry> records;
  for (const Slot& slot : shard.slots()) {
    if (slot.kind == Slot::kRecord && shard.apn(slot) == apn) records.push_back(slot.Unpack(apn));
  }
  return records;
}

}  // namespace

Replica::Replica(Table& table, Journal& journal, Clock& clock, Stamp latest,
                 std::string pool_progress)
    : table_(table), journal_(journal), clock_(clock), pool_progress_(std::move(pool_progress)) {
  outbox_.Observe(latest);
}

void Replica::Change(Entry entry, absl::Time now) { PutOwn(entry, now); }

// Stamps the entry, and says whether it replaced a live value. An ending that would not be kept
// changes nothing.
bool Replica::PutOwn(Entry& entry, absl::Time now) {
  const Table::Locked shard = table_.Of(entry.subject);
  const Slot* old = shard->Find(entry.subject, entry.apn);
  const bool was_live = old != nullptr && old->kind != Slot::kEnded &&
                        static_cast<int64_t>(old->expiry_ms) > SlotTime(now);
  if (entry.ended() && !was_live && entry.keep_until < now) return false;

  entry.keep_until = std::max(entry.keep_until, entry.expiry());
  if (old != nullptr) {
    entry.keep_until = std::max(entry.keep_until, absl::FromUnixMillis(old->keep_until_ms()));
  }
  outbox_.Post(entry, now);
  shard->Put(entry);
  journal_.Append(entry);
  return was_live;
}

uint64_t Replica::Clear(Subject subject, std::string_view apn, absl::Time now) {
  Entry clear{.subject = subject, .apn = std::string(apn)};
  if (outbox_.is_open()) clear.keep_until = now + Reach(subject);
  std::unique_lock merging(merge_mutex_, std::defer_lock);
  if (subject == kEverySubscriber) merging.lock();

  const bool was_live = PutOwn(clear, now);
  if (!clear.covers_many()) return was_live ? 1 : 0;
  // Outside a pool the clear itself is not kept, but what it ends needs a stamp.
  if (clear.stamp == 0) outbox_.Post(clear, now);
  return EndCovered(clear, now);
}

bool Replica::Merge(Entry entry, absl::Time now) {
  outbox_.Observe(entry.stamp);
  if (entry.keep_until <= now) return false;
  const std::lock_guard merging(merge_mutex_);
  // Even for a clear that is known: a crash may have cut its first walk short.
  if (entry.covers_many()) EndCovered(entry, now);

  const bool is_record = std::holds_alternative<policy::Record>(entry.value);
  const Stamp apn_cleared =
      is_record ? StampOf(table_.Of(kEverySubscriber)->Find(kEverySubscriber, entry.apn)) : 0;
  const Table::Locked shard = table_.Of(entry.subject);
  if (is_record) {
    const Stamp cleared = std::max(apn_cleared, StampOf(shard->Find(entry.subject, kEveryApn)));
    if (cleared >= entry.stamp) {
      entry.value = Ended{};
      entry.stamp = cleared;
    }
  }
  return PutIfNewer(*shard, std::move(entry));
}

// Whichever version wins is kept for as long as either asks.
bool Replica::PutIfNewer(Shard& shard, Entry entry) {
  std::optional<Entry> old = shard.Get(entry.subject, entry.apn);
  const bool is_newer = !old || entry.Supersedes(*old);
  if (old) {
    if (!is_newer && entry.keep_until <= old->keep_until) return false;
    const absl::Time keep_until = std::max(entry.keep_until, old->keep_until);
    if (!is_newer) entry = *std::move(old);
    entry.keep_until = keep_until;
  }
  shard.Put(entry);
  journal_.Append(std::move(entry));
  return is_newer;
}

uint64_t Replica::EndCovered(const Entry& clear, absl::Time now) {
  uint64_t live = 0;
  const auto end = [&](Shard& shard, std::vector<Entry> entries) {
    for (Entry& entry : entries) {
      if (entry.ended() || entry.stamp > clear.stamp) continue;
      if (entry.expiry() > now) ++live;
      entry.value = Ended{};
      entry.stamp = clear.stamp;
      PutIfNewer(shard, std::move(entry));
    }
  };
  if (clear.subject != kEverySubscriber) {
    const Table::Locked shard = table_.Of(clear.subject);
    end(*shard, shard->GetAll(clear.subject));
    return live;
  }
  for (size_t index = 0; index < Table::kShards; ++index) {
    journal_.Throttle();
    const Table::Locked shard = table_.At(index);
    end(*shard, RecordsOfApn(*shard, clear.apn));
  }
  return live;
}

}  // namespace esm::storage
