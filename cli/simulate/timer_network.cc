#include "cli/simulate/timer_network.h"

#include <algorithm>

#include "absl/time/time.h"
#include "nas/timer.h"

namespace esm::cli {
namespace {

double Burst(double capacity) { return std::max(1.0, capacity); }

}  // namespace

TimerNetwork::TimerNetwork(double capacity, double min_timer, double max_timer, uint64_t seed)
    : capacity_(capacity),
      min_timer_(min_timer),
      max_timer_(max_timer),
      random_(seed),
      tokens_(Burst(capacity)) {}

Reaction TimerNetwork::Ask(int64_t /*device*/, bool /*low_priority*/, double now) {
  tokens_ = std::min(Burst(capacity_), tokens_ + (now - last_ask_) * capacity_);
  last_ask_ = now;
  if (tokens_ >= 1) {
    --tokens_;
    return {.admitted = true};
  }
  if (min_timer_ == max_timer_) return {.wait = min_timer_};
  const double drawn = std::uniform_real_distribution(min_timer_, max_timer_)(random_);
  return {.wait = absl::ToDoubleSeconds(nas::Timer3::AtLeast(absl::Seconds(drawn)).duration())};
}

}  // namespace esm::cli
