#pragma once

#include <cstddef>
#include <optional>
#include <string>

namespace esm::policy {

// How far a list may shrink in one reload: by a number of values, or by a part of them.
struct ShrinkLimit {
  size_t values = 0;
  double part = 0;

  size_t Of(size_t size) const {
    // So that 29% of 100 is not 28.
    constexpr double kRoundingError = 1e-6;
    return values + static_cast<size_t>(part * static_cast<double>(size) + kRoundingError);
  }
};

// What came of reading one of a policy's lists.
struct ListSummary {
  std::string name;
  // Empty if all its values are in the policy file.
  std::string path;
  // Its values. Empty if nothing uses it, since only a use says what a value is.
  std::optional<size_t> size;
  std::optional<ShrinkLimit> max_shrink;
  // The file has text, but neither a value nor its heading: an error page, say.
  bool not_a_list = false;
};

}  // namespace esm::policy
