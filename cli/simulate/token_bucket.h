#pragma once

#include <algorithm>
#include <cmath>

namespace esm::cli {

// Lets a rate through, which may be infinite, in bursts of up to a second's worth.
class TokenBucket {
 public:
  explicit TokenBucket(double per_second) : per_second_(per_second), tokens_(burst()) {}

  // `now` is in seconds, and never goes back.
  bool Take(double now) {
    if (std::isinf(per_second_)) return true;
    tokens_ = std::min(burst(), tokens_ + (now - last_) * per_second_);
    last_ = now;
    if (tokens_ < 1) return false;
    --tokens_;
    return true;
  }

 private:
  double burst() const { return std::max(1.0, per_second_); }

  double per_second_;
  double tokens_;
  double last_ = 0;
};

}  // namespace esm::cli
