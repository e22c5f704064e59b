#pragma once

#include <cstdint>

#include "absl/time/time.h"

namespace esm::policy {

// The time and the chance that one decision runs with, so that it reads no clock and no generator.
struct Moment {
  absl::Time now;
  // Uniform, and fresh for each decision.
  uint64_t random = 0;

  // Two independent draws from [0, 1).
  double timer_draw() const { return static_cast<double>(random & 0xFFFFFFFF) * 0x1p-32; }
  double admission_draw() const { return static_cast<double>(random >> 32) * 0x1p-32; }
};

}  // namespace esm::policy
