#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "policy/pacing/tick.h"

namespace esm::policy {

// What a gateway can take, learned from which admitted requests fail. An MME reports no success, so
// a request counts as served once its failure would have been reported. Times never go back.
//
// When a gateway starts to fail, the rate is guessed as half of what it has just served, and is
// doubled for as long as it keeps up. Once it fails more than a tenth, what it served is the rate,
// which then grows slowly. A gateway that serves nothing gets only probes, and the first that does
// not fail starts a new search. A minute with no failure and no waiting device ends the throttling.
class LearnedRate {
 public:
  // `waiting`: the devices that hold a place.
  void Advance(Ticks now, int64_t waiting);
  void NoteAdmitted();
  // `age`: how long ago the request was admitted, if that is known.
  void NoteFailed(std::optional<Ticks> age);

  // Empty while the gateway keeps up.
  std::optional<double> per_second() const;
  bool gateway_down() const { return phase_ == Phase::kDown; }
  // Set while the rate is only a guess: the longest that a device should be sent away, since none
  // can be called back when the gateway turns out to be faster.
  std::optional<Ticks> LongestWait(double ceiling) const;

 private:
  enum class Phase : uint8_t { kHealthy, kSearching, kMeasured, kDown };

  struct Second {
    int32_t admitted = 0;
    int32_t failed = 0;
    // The rate in force. Zero: none.
    double per_second = 0;

    int32_t served() const { return admitted > failed ? admitted - failed : 0; }
  };

  // The seconds since the last verdict.
  struct Sample {
    int64_t admitted = 0;
    int64_t failed = 0;
    // Only a second with a failure shows all that the gateway can do.
    int64_t full_seconds = 0;
    double served_in_full_seconds = 0;
  };

  static constexpr int64_t kSecondsKept = 64;

  Second& At(int64_t second) { return seconds_[second % kSecondsKept]; }
  void ThrottleIfOverloaded(int64_t second);
  void Judge(int64_t number);
  void Grow(const Second& second);
  void Enter(Phase phase, double per_second);
  double ProbesPerSecond() const;

  Ticks now_ = kSecondsKept * kSecond;
  int64_t waiting_ = 0;
  std::array<Second, kSecondsKept> seconds_{};
  // How long a failure takes to be reported: next to nothing for a refusal, seconds for a time-out.
  Ticks report_delay_ = 0;
  Ticks last_failure_ = 0;

  Phase phase_ = Phase::kHealthy;
  Ticks phase_start_ = 0;
  double per_second_ = 0;
  int64_t next_to_judge_ = 0;
  Sample sample_;
  int clean_seconds_ = 0;
};

}  // namespace esm::policy
