#pragma once

#include <cstdint>

#include "absl/time/time.h"

namespace esm::recall {

struct Options {
  // For `esmctl why`.
  bool no_history = false;
  int64_t subscribers = 250'000;
  // It outlasts the longest T3396, and a weekend.
  absl::Duration max_age = absl::Hours(72);

  // For `esmctl top`, and for the preview of a reload.
  bool no_top = false;
};

}  // namespace esm::recall
