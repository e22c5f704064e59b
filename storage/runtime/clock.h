// The time in which entries are kept. It is this node's, unless its pool has shown that to be
// wrong.
#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <limits>
#include <optional>

#include "absl/time/time.h"
#include "storage/runtime/store_options.h"

namespace esm::storage {

// Thread-safe. The pool's time runs on by the steady clock, so a step of this node's clock is
// corrected from its first moment, and also while the node is cut off.
class Clock {
 public:
  // Clocks that are closer than this agree. It is far above any delay in learning a peer's time.
  static constexpr absl::Duration kTolerance = absl::Minutes(1);

  explicit Clock(const StoreOptions& options) : local_(options.clock), steady_(options.steady) {}

  absl::Time Local() const { return local_(); }
  absl::Duration Steady() const { return steady_(); }

  // The entries' time at the moment when this node's clock says `local`.
  absl::Time Correct(absl::Time local) const {
    const std::optional<absl::Time> pool = PoolTime();
    return pool && absl::AbsDuration(*pool - local) > kTolerance ? *pool : local;
  }

  std::optional<absl::Time> PoolTime() const {
    const int64_t origin = origin_us_.load(std::memory_order_relaxed);
    if (origin == kUnknown) return std::nullopt;
    return absl::FromUnixMicros(origin) + Steady();
  }
  void SetPoolTime(absl::Time now) { origin_us_ = absl::ToUnixMicros(now - Steady()); }

 private:
  static constexpr int64_t kUnknown = std::numeric_limits<int64_t>::min();

  const std::function<absl::Time()> local_;
  const std::function<absl::Duration()> steady_;
  // The pool's time when the steady clock was at zero.
  std::atomic<int64_t> origin_us_ = kUnknown;
};

}  // namespace esm::storage
