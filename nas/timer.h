#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "absl/time/time.h"

namespace esm::nas {

enum class TimerCoding { kGprsTimer2, kGprsTimer3 };

// A timer octet: a unit in bits 8-6 and a count in bits 5-1. Each coding is a type of its own,
// because the octet that means five minutes in one means five hours in the other.
template <TimerCoding kCoding>
class Timer {
 public:
  static constexpr Timer FromOctet(uint8_t octet) { return Timer(octet); }
  static constexpr Timer Deactivated() { return Timer(0xE0); }

  // One timer for each duration that the coding can hold, in the coarsest unit that holds it.
  // Ascending, from zero.
  static std::span<const Timer> All();
  // Those of All() from `min` to `max`.
  static std::span<const Timer> Between(absl::Duration min, absl::Duration max);
  // Rounds up, or gives the longest timer if none is long enough.
  static Timer AtLeast(absl::Duration duration);
  // Rounds down.
  static Timer AtMost(absl::Duration duration);

  uint8_t octet() const { return octet_; }
  bool deactivated() const { return octet_ >= 0xE0; }
  // Infinite when deactivated.
  absl::Duration duration() const;
  // Neither zero nor deactivated.
  bool timed() const { return !deactivated() && (octet_ & 0x1F) != 0; }

  bool operator==(const Timer&) const = default;

 private:
  explicit constexpr Timer(uint8_t octet) : octet_(octet) {}

  uint8_t octet_;
};

// The Back-off timer value IE and T3396 (TS 24.008 10.5.7.4a).
using Timer3 = Timer<TimerCoding::kGprsTimer3>;
// T3346 (TS 24.008 10.5.7.4).
using Timer2 = Timer<TimerCoding::kGprsTimer2>;

// As a policy would spell it: "5m", "1h30m", "0s", or "deactivated" for an infinite one.
std::string Describe(absl::Duration duration);

}  // namespace esm::nas
