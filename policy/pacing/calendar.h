#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "policy/pacing/tick.h"

namespace esm::policy {

// The future of one capacity, as a row of slots that each hold a slot's worth of requests.
//
// A request may use any slot in the second that starts with its arrival. That allows a burst of one
// second's worth and no more, and it lets timers, all of which are even, fill the odd seconds.
class Calendar {
 public:
  // What has been booked stays. A slot grows until it holds a request at `least_per_second`.
  void Resize(double least_per_second);
  // Forgets the slots before `now`, which never goes back. No time below is before it.
  void Advance(Ticks now);

  // Whether a request at that time finds room, if the slots are filled no higher than that rate.
  bool HasRoom(Ticks at, double per_second) const { return FindSlot(at, per_second).has_value(); }
  // For a request that is admitted now. Overfills a slot if there is no room, as does Book().
  void Take(Ticks at, double per_second);
  // For a device that is to return.
  void Book(Ticks at, double per_second);
  void Cancel(Ticks at);

  // The longest burst, in time at the full rate.
  Ticks burst() const;
  int64_t waiting() const { return waiting_; }
  // When the last device is due. Empty if none is.
  std::optional<Ticks> BookedUntil() const;

 private:
  struct Slot {
    uint32_t load = 0;
    // The devices that are due in this slot. Their load may be in a later one.
    uint32_t due = 0;
  };

  std::optional<int64_t> FindSlot(Ticks at, double per_second) const;
  Slot& At(int64_t number);

  // A slot is 2^shift_ ticks long. slots_[0] has the number first_, and those before next_ are
  // over.
  int shift_ = 0;
  int64_t first_ = 0;
  int64_t next_ = 0;
  std::vector<Slot> slots_;
  int64_t waiting_ = 0;
};

}  // namespace esm::policy
