// A reconnect storm: who asks when, and what became of it.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

namespace esm::cli {

// How the first requests are spread over their time.
enum class Shape : uint8_t { kEven, kRandom, kRising, kFalling, kWaves };

// In the order of the enum.
inline constexpr std::array<std::string_view, 5> kShapeNames = {"even", "random", "rising",
                                                                "falling", "waves"};

// Behind the MME. It serves every request unless one of these says otherwise.
struct Gateway {
  // It refuses what exceeds this rate, after a burst of a second's worth.
  std::optional<double> per_second;
  // It is silent for so long from the start, and the MME gives up on a request after `timeout`,
  // which is zero or at least a second.
  double outage = 0;
  double timeout = 3;
};

// Times here are in seconds since the start of the storm.
struct Storm {
  int64_t devices = 0;
  double within = 60;
  Shape shape = Shape::kEven;

  // Shares of the devices, from 0 to 1, and independent of each other.
  double ignore_timers = 0;
  double low_priority = 0;
  // After its first reject. This goes before ignoring timers.
  double never_return = 0;
  // At their first EMM #19 these count five failed attaches (TS 24.301 5.5.1.2.6 d).
  double give_up = 0;

  // The devices attach. Otherwise they are attached, and send stand-alone requests.
  bool attach = false;
  // From the end of a device's timers to its next request: drawn from this range each time.
  double min_delay = 0;
  double max_delay = 0;
  Gateway gateway;

  // Other devices, which come at random for as long as the storm lasts, and obey their timers.
  double background_per_second = 0;
  uint64_t seed = 1;
};

// What became of some of the devices.
struct Cohort {
  int64_t devices = 0;
  // By the MME, and then by the gateway.
  int64_t admitted = 0;
  int64_t gateway_requests = 0;
  int64_t rejects = 0;
  int64_t most_rejects = 0;
  // From the first request to the one that is admitted.
  double total_wait = 0;
  double longest_wait = 0;

  double PerDevice(int64_t count) const {
    return devices == 0 ? 0 : static_cast<double>(count) / static_cast<double>(devices);
  }
  double RejectsPerDevice() const { return PerDevice(rejects); }
  double GatewayRequestsPerDevice() const { return PerDevice(gateway_requests); }
  double MeanWait() const { return admitted == 0 ? 0 : total_wait / static_cast<double>(admitted); }
};

// One second of a run. The requests include the background's.
struct Sample {
  int32_t offered = 0;
  // To the gateway, which may still fail them.
  int32_t admitted = 0;
  // The storm's devices that have been refused and will ask again, at the end of the second.
  int32_t waiting = 0;
  // Those that the storm's devices have had since the start.
  int32_t rejects = 0;
};

struct StormResult {
  // The run ended with devices still to be admitted.
  bool cut_short = false;
  // When the storm's last device was admitted. Empty if none was, or if the run was cut short.
  std::optional<double> drain_time;
  // That time over devices / capacity.
  std::optional<double> drain_ratio;
  // When a perfect queue would have admitted that device: one that never leaves the capacity or the
  // gateway idle while a device of the storm waits.
  double least_time = 0;
  // The most sent to the gateway in any five seconds, over five seconds' capacity.
  double peak_ratio = 0;

  // The storm's devices, then two ways of dividing them, then the others.
  Cohort all;
  Cohort obeying;
  Cohort ignoring_timers;
  Cohort normal_priority;
  Cohort low_priority;
  Cohort background;

  std::vector<Sample> seconds;
};

}  // namespace esm::cli
