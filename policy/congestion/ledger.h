#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "policy/capacity.h"
#include "policy/congestion/calendar.h"
#include "policy/congestion/tick.h"

namespace esm::policy {

// Counts events over the last five seconds.
class Tally {
 public:
  // One tick more than five seconds, so that it covers any five seconds that end in this tick.
  static constexpr Ticks kWindow = 5 * kSecond + 1;

  void Advance(Ticks now);
  void Add() { ++total_; }
  // In this tick and those before it: `length` in all, from 1 to kWindow.
  int64_t Count(Ticks length = kWindow) const {
    return total_ - totals_before_[(now_ + kWindow - length + 1) % kWindow];
  }
  double PerSecond(Ticks length = kWindow) const {
    return static_cast<double>(Count(length) * kSecond) / static_cast<double>(length);
  }

 private:
  Ticks now_ = 0;
  int64_t total_ = 0;
  std::array<int64_t, kWindow> totals_before_{};
};

// What a request can claim.
enum class Standing : uint8_t {
  kNewcomer,
  // It has a place, which is still to come.
  kOnItsWay,
  kOnTime,
  // Its place has just gone by.
  kLate,
};

// The books of one capacity: what is booked, what was admitted, and how the storm is going. Waits
// count from the time of the last Advance().
class Ledger {
 public:
  // A clock that steps back is followed: the devices' timers do not move with it.
  void Advance(Ticks now);
  // A dry run may come with another policy's capacity, which counts only until the next Advance().
  void Configure(const Capacity& capacity, bool dry_run);
  void set_share(double share) { share_ = share; }
  void set_default_share(double share) { default_share_ = share; }

  bool configured() const { return live_terms_.per_second > 0; }
  double share() const { return share_.value_or(default_share_); }
  Ticks now() const { return now_; }
  // This node's rate, or what a low-priority request may use of it.
  double PerSecond(bool low_priority = false) const;

  bool CanAdmit(Standing standing, bool low_priority) const;
  void NoteAdmitted(Standing standing, bool low_priority);
  void NoteRefused(Standing standing);

  // `near`: the wait is so short that the storm's newcomers may still be there to fill the place.
  bool HasPlace(Ticks wait, bool low_priority, bool near) const;
  void Book(Ticks wait, bool low_priority, bool near);
  void Cancel(Ticks wait) { calendar_.Cancel(now_ + wait); }
  // The longest wait that is not expected to hold up the end of the storm.
  Ticks Horizon(bool low_priority) const;

  const Calendar& calendar() const { return calendar_; }
  const Tally& offered() const { return offered_; }
  const Tally& admitted() const { return admitted_; }

 private:
  struct Terms {
    double per_second = 0;
    double reserve = 0;
  };

  bool storming() const;
  Ticks StormAge() const { return storming() ? now_ - storm_start_ : 0; }
  // The rate up to which places are given out.
  double Bookable(bool low_priority, bool near) const;
  // The newcomers' rate, as a multiple of the capacity.
  double Pressure(bool low_priority) const;

  Terms live_terms_;
  Terms terms_;
  std::optional<double> share_;
  double default_share_ = 1;

  Ticks now_ = 0;
  Ticks clock_correction_ = 0;
  Calendar calendar_;
  // A leaky bucket: the admitted requests that a gateway of this capacity has yet to serve.
  double unserved_ = 0;
  Tally offered_;
  Tally admitted_;
  Tally newcomers_;
  // A storm is an unbroken run of refused newcomers.
  Ticks storm_start_ = 0;
  Ticks storm_end_ = -kMinute;
};

}  // namespace esm::policy
