#pragma once

#include <random>
#include <string>
#include <string_view>

#include "cli/simulate/simulation.h"
#include "cli/simulate/storm.h"

namespace esm::cli {

// An MME without esmd. It admits its capacity, in bursts of up to a second's worth, and refuses the
// rest, and what the gateway fails, with #26 and a timer from a range. It remembers no device,
// knows no priority, and sends no T3402.
class TimerNetwork final : public Network {
 public:
  // The range is in seconds. A draw is rounded up to what a timer can hold.
  TimerNetwork(double capacity, double min_timer, double max_timer, const Storm& storm);

  MmeReply Ask(const Attempt& attempt) override;
  std::string_view Fail(const Attempt& attempt, GatewayFailure failure) override;

 private:
  std::string_view Reject();

  TokenBucket capacity_;
  double min_timer_;
  double max_timer_;
  bool attach_;
  std::mt19937_64 random_;
  std::string reject_;
};

}  // namespace esm::cli
