#pragma once

#include <cstdint>
#include <random>

#include "cli/simulate/simulation.h"

namespace esm::cli {

// An MME without esmd. It admits its capacity, in bursts of up to a second's worth, and refuses the
// rest with a timer from a range. It remembers no device and knows no priority.
class TimerNetwork final : public Network {
 public:
  // The range is in seconds. A draw is rounded up to what a timer can hold.
  TimerNetwork(double capacity, double min_timer, double max_timer, uint64_t seed);

  Reaction Ask(int64_t device, bool low_priority, double now) override;

 private:
  double capacity_;
  double min_timer_;
  double max_timer_;
  std::mt19937_64 random_;
  double tokens_;
  double last_ask_ = 0;
};

}  // namespace esm::cli
