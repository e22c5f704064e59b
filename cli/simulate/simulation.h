#pragma once

#include <cstdint>
#include <functional>
#include <optional>

#include "cli/simulate/storm.h"

namespace esm::cli {

// What a device makes of an answer.
struct Reaction {
  bool admitted = false;
  // Refused for something other than congestion, so it is no longer part of the storm.
  bool barred = false;
  // The seconds until it may ask again: at least one. Empty: it never may.
  std::optional<double> wait;
};

// What the devices of a storm ask.
class Network {
 public:
  virtual ~Network() = default;

  // `now` is in seconds since the start, and never goes back.
  virtual Reaction Ask(int64_t device, bool low_priority, double now) = 0;
};

// The seconds between the requests of a device that no timer holds: T3411 (TS 24.301 10.2).
inline constexpr double kRetryPeriod = 10;

// Runs until the storm's last device is admitted or gone. A storm that lasts two weeks or takes
// 100 million requests is cut short. `on_second` is told how many devices are done.
StormResult Simulate(
    const Storm& storm, double capacity, Network& network,
    const std::function<void(int64_t)>& on_second = [](int64_t) {});

}  // namespace esm::cli
