// Whether one condition matches every request that another does.
#pragma once

#include <cstdint>

#include "policy/model/condition.h"

namespace esm::policy {

// True only if that is certain. Each value that it looks at takes one from `effort`, and it gives
// up when none is left.
bool Covers(const Condition& wide, const Condition& narrow, int64_t& effort);

// Facts under which an index of conditions finds those that may cover `narrow`. They point into it.
Facts WitnessOf(const Condition& narrow);

}  // namespace esm::policy
