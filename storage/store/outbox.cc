#include "storage/store/outbox.h"

#include <algorithm>
#include <iterator>
#include <utility>

namespace esm::storage {

void Outbox::Post(Entry& entry, absl::Time now) {
  if (is_open() && size_ >= limit_) {
    const std::lock_guard lock(mutex_);
    if (size_ >= limit_) dropped_ += Empty();
  }
  const Stamp wall = std::clamp<int64_t>(absl::ToUnixMicros(now), 0, kMaxStamp / 2);
  const auto lane = lanes_.Mine();
  Stamp latest = latest_;
  do {
    entry.stamp = std::max(wall, latest + 1);
  } while (!latest_.compare_exchange_weak(latest, entry.stamp));
  if (!is_open()) return;
  lane->push_back(entry);
  ++size_;
}

void Outbox::Observe(Stamp stamp) {
  Stamp latest = latest_;
  while (latest < stamp && !latest_.compare_exchange_weak(latest, stamp)) {
  }
}

void Outbox::Open(size_t limit) {
  const std::lock_guard lock(mutex_);
  limit_ = limit;
  Empty();
}

Stamp Outbox::Gather() {
  const Stamp through = ++latest_;
  const size_t sorted = queue_.size();
  for (size_t index = 0; index < lanes_.size(); ++index) {
    const size_t before = queue_.size();
    {
      const auto lane = lanes_.At(index);
      const auto end = std::ranges::upper_bound(*lane, through, {}, &Entry::stamp);
      std::move(lane->begin(), end, std::back_inserter(queue_));
      lane->erase(lane->begin(), end);
    }
    std::ranges::inplace_merge(queue_.begin() + sorted, queue_.begin() + before, queue_.end(), {},
                               &Entry::stamp);
  }
  return through;
}

uint64_t Outbox::Empty() {
  queue_after_ = Gather();
  size_ -= queue_.size();
  return std::exchange(queue_, {}).size();
}

Parcel Outbox::Take(size_t limit) {
  const std::lock_guard lock(mutex_);
  const Stamp gathered = Gather();
  Parcel parcel{.after = queue_after_, .dropped = std::exchange(dropped_, 0)};
  const auto end = queue_.begin() + std::min(limit, queue_.size());
  parcel.entries.assign(std::make_move_iterator(queue_.begin()), std::make_move_iterator(end));
  queue_.erase(queue_.begin(), end);
  size_ -= parcel.entries.size();
  parcel.through = queue_after_ = queue_.empty() ? gathered : queue_.front().stamp - 1;
  return parcel;
}

uint64_t Outbox::size() const {
  const std::lock_guard lock(mutex_);
  return size_ + dropped_;
}

}  // namespace esm::storage
