#include "storage/disk/journal.h"

#include <algorithm>
#include <future>
#include <iterator>
#include <memory>
#include <utility>

#include "absl/hash/hash.h"
#include "absl/strings/str_format.h"

namespace esm::storage {
namespace {

constexpr std::chrono::milliseconds kWriteInterval(100);
// Between the shards of a rewrite.
constexpr std::chrono::milliseconds kRewriteInterval(1);
constexpr size_t kLeastRewriteStep = 1000;
constexpr std::chrono::milliseconds kWatchInterval(25);
// With a write interval before it and another after, a change is synced within a second.
constexpr std::chrono::milliseconds kSyncDelay(700);
constexpr std::chrono::seconds kReopenInterval(1);
// A storm's worth of room is not kept, only one part in so many of the queue's limit.
constexpr size_t kKeptQueuePart = 8;

}  // namespace

Journal::Journal(const StoreOptions& options, Database& database, Table& table)
    : options_(options),
      patience_(absl::ToChronoNanoseconds(options.patience)),
      database_(database),
      table_(table),
      error_(database.health().message()),
      writer_([this] { RunWriter(); }),
      watchdog_(kWatchInterval, [this] { Watch(); }) {
  if (const DiskStatus start = status(); start.degraded) ReportDegraded(start.error);
}

Journal::~Journal() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  wake_writer_.notify_one();
  writer_.join();
  if (const DiskStatus last = status(); last.unwritten > 0) {
    options_.report(true, absl::StrFormat("stopping with %d changes that could not be written: %s",
                                          last.unwritten, last.error));
  }
}

void Journal::Append(Entry entry) {
  const auto lane = lanes_.At(absl::HashOf(entry.subject) % lanes_.size());
  // The flag goes up before the count, so that no dropped change counts as written.
  if (queued() >= options_.queue_limit) overflowed_ = true;
  if (!overflowed_) lane->push_back(std::move(entry));
  ++appended_;
}

uint64_t Journal::queued() const {
  const uint64_t taken = taken_;
  return appended_ - taken;
}

void Journal::TakeQueue() {
  taken_ = appended_.load();
  for (size_t index = 0; index < lanes_.size(); ++index) {
    const auto lane = lanes_.At(index);
    std::ranges::move(*lane, std::back_inserter(batch_));
    lane->clear();
    if (lane->capacity() > options_.queue_limit / kKeptQueuePart / lanes_.size()) {
      lane->shrink_to_fit();
    }
  }
}

void Journal::SetPoolProgress(std::string progress) {
  const std::lock_guard lock(mutex_);
  pool_progress_ = std::move(progress);
}

void Journal::Commit(std::function<void()> done) {
  std::unique_lock lock(mutex_);
  if (written_ == appended_ || !error_.empty()) {
    lock.unlock();
    done();
    return;
  }
  waiters_.push_back({appended_, SteadyClock::now(), std::move(done)});
  lock.unlock();
  wake_writer_.notify_one();
}

void Journal::Commit() {
  const auto done = std::make_shared<std::promise<void>>();
  const std::future<void> future = done->get_future();
  Commit([done] { done->set_value(); });
  future.wait();
  // Sees out the waiters that another thread is still calling.
  ReleaseWaiters();
}

void Journal::Throttle() {
  if (queued() > options_.queue_limit / 16) Commit();
}

void Journal::Rewrite() {
  const std::lock_guard lock(mutex_);
  rewrite_wanted_ = true;
}

DiskStatus Journal::status() const {
  const std::lock_guard lock(mutex_);
  return {.degraded = !error_.empty(), .error = error_, .unwritten = appended_ - written_};
}

void Journal::RunWriter() {
  for (bool stopping = false; !stopping;) {
    const auto pause = next_shard_ && database_.health().ok() ? kRewriteInterval : kWriteInterval;
    std::unique_lock lock(mutex_);
    wake_writer_.wait_for(lock, pause,
                          [this] { return stopping_ || (!waiters_.empty() && error_.empty()); });
    stopping = stopping_;
    lock.unlock();
    WriteAll(stopping);
    ReleaseWaiters();
  }
}

void Journal::WriteAll(bool stopping) {
  absl::Status result = database_.health();
  if (!result.ok() && (stopping || SteadyClock::now() >= next_reopen_)) result = database_.Reopen();
  if (result.ok()) BeginRewriteIfDue();
  if (result.ok() && next_shard_) result = ContinueRewrite();
  while (result.ok() && stopping && catching_up_) result = ContinueRewrite();

  // To count as well again, the disk must get through a sync in good time.
  const bool on_trial = status().degraded && !catching_up_;
  const SteadyClock::time_point start = SteadyClock::now();
  if (result.ok()) result = WriteQueue(on_trial || stopping);
  const SteadyClock::time_point end = SteadyClock::now();

  if (!result.ok()) {
    if (end >= next_reopen_) next_reopen_ = end + kReopenInterval;
    Degrade(std::string(result.message()));
  } else if (on_trial && end - start < patience_) {
    Recover();
  }
}

void Journal::BeginRewriteIfDue() {
  const bool overflowed = overflowed_;
  if (overflowed) {
    TakeQueue();
    batch_ = std::vector<Entry>();
    overflowed_ = false;
  }
  std::unique_lock lock(mutex_);
  const bool wanted = std::exchange(rewrite_wanted_, false) && !next_shard_;
  lock.unlock();
  if (!overflowed && !wanted) return;

  if (overflowed) Degrade("changes came faster than the disk took them");
  catching_up_ = overflowed;
  next_shard_ = 0;
  database_.BeginRewrite();
}

// After a failure it goes on where it was, since reopening repeats the write that failed.
absl::Status Journal::ContinueRewrite() {
  if (next_shard_ == Table::kShards) {
    next_shard_.reset();
    catching_up_ = false;
    return database_.FinishRewrite();
  }
  const absl::Time now = options_.clock();
  std::vector<Entry> entries;
  while (entries.size() < kLeastRewriteStep && next_shard_ < Table::kShards) {
    table_.At(*next_shard_)->Sweep(now);
    table_.CopyShard((*next_shard_)++, 0, entries);
  }
  return Write(entries, std::nullopt, SyncIsDue());
}

absl::Status Journal::WriteQueue(bool sync) {
  std::unique_lock lock(mutex_);
  const uint64_t appended = appended_;
  const bool overflowed = overflowed_;
  const bool complete = !overflowed && !catching_up_;
  std::optional<std::string> progress;
  if (complete) progress.swap(pool_progress_);
  lock.unlock();
  // The table is ahead of a queue that has overflowed, and a rewrite may have written it already.
  if (!overflowed) TakeQueue();

  sync |= SyncIsDue() || (options_.sync == Sync::kAlways && complete && !batch_.empty());
  const absl::Status status = Write(batch_, progress, sync);
  batch_.clear();
  if (batch_.capacity() > options_.queue_limit / kKeptQueuePart) batch_.shrink_to_fit();

  lock.lock();
  if (status.ok() && complete) written_ = appended;
  return status;
}

bool Journal::SyncIsDue() const {
  return unsynced_since_ && SteadyClock::now() - *unsynced_since_ >= kSyncDelay;
}

absl::Status Journal::Write(const std::vector<Entry>& entries,
                            const std::optional<std::string>& progress, bool sync) {
  if (entries.empty() && !progress && !sync) return absl::OkStatus();
  const SteadyClock::time_point start = SteadyClock::now();
  std::unique_lock lock(mutex_);
  writing_since_ = start;
  lock.unlock();

  const absl::Status status = database_.Write(entries, progress, sync);
  if (sync) {
    unsynced_since_.reset();
  } else if (!unsynced_since_) {
    unsynced_since_ = start;
  }

  lock.lock();
  writing_since_.reset();
  return status;
}

void Journal::Watch() {
  std::unique_lock lock(mutex_);
  const SteadyClock::time_point now = SteadyClock::now();
  SteadyClock::time_point since = writing_since_.value_or(now);
  if (!waiters_.empty()) since = std::min(since, waiters_.front().since);
  if (now - since < patience_ || !error_.empty()) return;
  lock.unlock();
  Degrade(absl::StrFormat("the disk is stalled: a write took more than %s",
                          absl::FormatDuration(options_.patience)));
}

void Journal::Degrade(const std::string& error) {
  std::unique_lock lock(mutex_);
  const bool is_new = std::exchange(error_, error).empty();
  lock.unlock();
  ReleaseWaiters();
  if (is_new) ReportDegraded(error);
}

void Journal::ReportDegraded(const std::string& error) const {
  options_.report(true, "storage is degraded, deciding from memory: " + error);
}

void Journal::Recover() {
  {
    const std::lock_guard lock(mutex_);
    if (overflowed_) return;
    error_.clear();
  }
  options_.report(false, "storage has recovered: what the disk missed is written");
}

void Journal::ReleaseWaiters() {
  const std::lock_guard releasing(release_mutex_);
  std::vector<std::function<void()>> due;
  {
    const std::lock_guard lock(mutex_);
    while (!waiters_.empty() && (waiters_.front().appended <= written_ || !error_.empty())) {
      due.push_back(std::move(waiters_.front().done));
      waiters_.pop_front();
    }
  }
  for (const std::function<void()>& done : due) done();
}

}  // namespace esm::storage
