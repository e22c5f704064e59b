// What a pool must make of a storm.
#pragma once

#include <algorithm>
#include <vector>

#include "absl/strings/str_format.h"
#include "absl/time/time.h"
#include "gtest/gtest.h"

namespace esm::test {

// `admitted` has the time at which each device got in, in order. `capacity` is per second.
inline void ExpectToHaveDrained(absl::Time start, const std::vector<absl::Time>& admitted,
                                double capacity) {
  ptrdiff_t most = 0;
  for (auto first = admitted.begin(); first != admitted.end(); ++first) {
    most = std::max(most, std::ranges::lower_bound(admitted, *first + absl::Seconds(5)) - first);
  }
  const double peak = static_cast<double>(most) / 5 / capacity;
  const double drain = absl::ToDoubleSeconds(admitted.back() - start) * capacity /
                       static_cast<double>(admitted.size());
  absl::PrintF(
      "five seconds admitted %.2f of the capacity, and it drained in %.2f of the minimum\n", peak,
      drain);
  EXPECT_LE(peak, 1.25);
  EXPECT_LE(drain, 1.3);
}

}  // namespace esm::test
