#include "storage/store/outbox.h"

#include <algorithm>
#include <iterator>
#include <utility>

namespace esm::storage {

void Outbox::Post(Entry& entry, absl::Time now) {
  const Stamp wall = std::clamp<int64_t>(absl::ToUnixMicros(now), 0, kMaxStamp / 2);
  const std::lock_guard lock(mutex_);
  if (limit_ > 0 && queue_.size() >= limit_) {
    dropped_ += queue_.size();
    queue_.clear();
    queue_after_ = latest_;
  }
  entry.stamp = latest_ = std::max(wall, latest_ + 1);
  if (limit_ > 0) queue_.push_back(entry);
}

void Outbox::Observe(Stamp stamp) {
  const std::lock_guard lock(mutex_);
  latest_ = std::max(latest_, stamp);
}

Stamp Outbox::latest() const {
  const std::lock_guard lock(mutex_);
  return latest_;
}

void Outbox::Open(size_t limit) {
  const std::lock_guard lock(mutex_);
  limit_ = limit;
  queue_.clear();
  queue_after_ = latest_;
}

bool Outbox::is_open() const {
  const std::lock_guard lock(mutex_);
  return limit_ > 0;
}

Parcel Outbox::Take(size_t limit) {
  const std::lock_guard lock(mutex_);
  Parcel parcel{.after = queue_after_, .dropped = std::exchange(dropped_, 0)};
  const auto end = queue_.begin() + std::min(limit, queue_.size());
  parcel.entries.assign(std::make_move_iterator(queue_.begin()), std::make_move_iterator(end));
  queue_.erase(queue_.begin(), end);
  parcel.through = queue_after_ = queue_.empty() ? ++latest_ : queue_.front().stamp - 1;
  return parcel;
}

uint64_t Outbox::size() const {
  const std::lock_guard lock(mutex_);
  return queue_.size() + dropped_;
}

}  // namespace esm::storage
