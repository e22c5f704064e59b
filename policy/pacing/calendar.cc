#include "policy/pacing/calendar.h"

#include <algorithm>
#include <utility>

namespace esm::policy {
namespace {

// A slot of about six days, which is longer than any wait.
constexpr int kMaxShift = 22;

// From [0, 1), and evenly spread over any run of slots: the slot's number with its bits reversed.
// Added to a slot's fractional quota, it makes the whole requests add up to the rate.
double Dither(int64_t number) {
  auto bits = static_cast<uint32_t>(number);
  bits = (bits & 0x5555) << 1 | (bits >> 1 & 0x5555);
  bits = (bits & 0x3333) << 2 | (bits >> 2 & 0x3333);
  bits = (bits & 0x0F0F) << 4 | (bits >> 4 & 0x0F0F);
  bits = (bits & 0x00FF) << 8 | (bits >> 8 & 0x00FF);
  return bits * 0x1p-16;
}

}  // namespace

void Calendar::Resize(double least_per_second) {
  int shift = 0;
  while (shift < kMaxShift && std::ldexp(least_per_second, shift) < kSecond) ++shift;
  // A pool's share wavers, and should not have the calendar redrawn each time.
  if (shift == shift_ || (shift == shift_ - 1 && burst() == kSecond)) return;

  const std::vector<Slot> old_slots = std::exchange(slots_, {});
  const int old_shift = std::exchange(shift_, shift);
  const int64_t old_first = first_;
  const int64_t old_next = next_;
  first_ = next_ = old_next << old_shift >> shift;
  const int64_t parts = int64_t{1} << std::max(0, old_shift - shift);
  for (int64_t index = old_next - old_first; index < std::ssize(old_slots); ++index) {
    const Slot& old = old_slots[index];
    const int64_t start = (old_first + index) << old_shift >> shift;
    // Where in a long slot its devices are due is not known, so they are spread over its parts.
    for (int64_t i = 0; i < old.load; ++i) ++At(start + i * parts / old.load).load;
    for (int64_t i = 0; i < old.due; ++i) ++At(start + i * parts / old.due).due;
  }
}

void Calendar::Advance(Ticks now) {
  const int64_t present = now >> shift_;
  const int64_t end = first_ + std::ssize(slots_);
  for (; next_ < std::min(present, end); ++next_) waiting_ -= slots_[next_ - first_].due;
  next_ = present;
  if (present >= end) {
    slots_ = std::vector<Slot>();
    first_ = present;
  } else if (present - first_ > end - present) {
    slots_.erase(slots_.begin(), slots_.begin() + (present - first_));
    first_ = present;
  }
}

void Calendar::Take(Ticks at, double per_second) {
  ++At(FindSlot(at, per_second).value_or(at >> shift_)).load;
}

void Calendar::Book(Ticks at, double per_second) {
  Take(at, per_second);
  ++At(at >> shift_).due;
  ++waiting_;
}

void Calendar::Cancel(Ticks at) {
  // Another node of the pool may have made the booking.
  if (At(at >> shift_).due == 0) return;
  --At(at >> shift_).due;
  --waiting_;
  for (int64_t number = at >> shift_; number < (at >> shift_) + (burst() >> shift_); ++number) {
    if (At(number).load > 0) {
      --At(number).load;
      return;
    }
  }
}

Ticks Calendar::burst() const { return std::max(kSecond, Ticks{1} << shift_); }

std::optional<Ticks> Calendar::BookedUntil() const {
  for (int64_t number = first_ + std::ssize(slots_) - 1; number >= next_; --number) {
    if (slots_[number - first_].due > 0) return number << shift_;
  }
  return std::nullopt;
}

std::optional<int64_t> Calendar::FindSlot(Ticks at, double per_second) const {
  const double quota = per_second * static_cast<double>(Ticks{1} << shift_) / kSecond;
  const int64_t stored = std::ssize(slots_);
  const int64_t end = (at >> shift_) + (burst() >> shift_);
  for (int64_t number = at >> shift_; number < end; ++number) {
    const double wanted = 1.0 + (number - first_ < stored ? slots_[number - first_].load : 0);
    if (wanted <= quota + Dither(number)) return number;
  }
  return std::nullopt;
}

Calendar::Slot& Calendar::At(int64_t number) {
  if (number - first_ >= std::ssize(slots_)) slots_.resize(number - first_ + 1);
  return slots_[number - first_];
}

}  // namespace esm::policy
