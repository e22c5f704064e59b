// The unit of time in the books.
#pragma once

#include <cstdint>

#include "absl/time/time.h"

namespace esm::policy {

// An eighth of a second: a length, or a time since the Unix epoch. Every timer is a whole number.
using Ticks = int64_t;

inline constexpr Ticks kSecond = 8;
inline constexpr Ticks kMinute = 60 * kSecond;
inline constexpr int64_t kMillisPerTick = 1000 / kSecond;

inline Ticks ToTicks(absl::Time time) { return absl::ToUnixMillis(time) / kMillisPerTick; }
inline Ticks ToTicks(absl::Duration length) {
  return absl::ToInt64Milliseconds(length) / kMillisPerTick;
}
inline absl::Duration ToDuration(Ticks length) {
  return absl::Milliseconds(length * kMillisPerTick);
}

}  // namespace esm::policy
