#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "policy/model/capacity.h"
#include "policy/pacing/calendar.h"
#include "policy/pacing/learned_rate.h"
#include "policy/pacing/tick.h"

namespace esm::policy {

// Counts events over the last five seconds.
class Tally {
 public:
  // One tick more than five seconds, so that it covers any five seconds that end in this tick.
  static constexpr Ticks kWindow = 5 * kSecond + 1;

  void Advance(Ticks now);
  void Add() { ++total_; }
  int64_t Count() const { return total_ - totals_before_[(now_ + 1) % kWindow]; }
  double PerSecond() const { return static_cast<double>(Count() * kSecond) / kWindow; }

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

// The books of one capacity: what is booked, and what was admitted. Waits count from the time of
// the last Advance().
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
  void NoteRefused() { offered_.Add(); }
  void NoteFailed(std::optional<Ticks> age) { learned_.NoteFailed(age); }
  // For a queue from before a restart: what was admitted then is not known, and may have been all.
  void AssumeBusyUntilNow();
  void NoteUnpaced() { ++unpaced_rejects_; }

  bool HasPlace(Ticks wait, bool low_priority) const {
    return calendar_.HasRoom(now_ + wait, PerSecond(low_priority));
  }
  void Book(Ticks wait, bool low_priority) { calendar_.Book(now_ + wait, PerSecond(low_priority)); }
  void Cancel(Ticks wait) { calendar_.Cancel(now_ + wait); }
  // The longest wait that is worth saving a reject: the backlog, a twentieth more, and the slack.
  Ticks Horizon(bool low_priority) const;

  // Null unless the capacity is adaptive.
  const LearnedRate* learned() const { return terms_.adaptive ? &learned_ : nullptr; }
  // This node's share of the policy's rate.
  double Ceiling() const { return terms_.per_second * share(); }
  int64_t unpaced_rejects() const { return unpaced_rejects_; }
  const Calendar& calendar() const { return calendar_; }
  const Tally& offered() const { return offered_; }
  const Tally& admitted() const { return admitted_; }

 private:
  struct Terms {
    double per_second = 0;
    double reserve = 0;
    Ticks slack = 0;
    bool adaptive = false;
  };

  // The learned rate is in force.
  bool throttled() const;
  // The requests that may be admitted at once.
  double Burst() const;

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
  Ticks busy_until_ = -kMinute;
  int64_t unpaced_rejects_ = 0;
  LearnedRate learned_;
};

}  // namespace esm::policy
