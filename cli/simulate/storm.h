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

  // Other devices, which come at random for as long as the storm lasts, and obey their timers.
  double background_per_second = 0;
  uint64_t seed = 1;
};

// What became of some of the devices.
struct Cohort {
  int64_t devices = 0;
  int64_t admitted = 0;
  int64_t rejects = 0;
  int64_t most_rejects = 0;
  // From the first request to the one that is admitted.
  double total_wait = 0;
  double longest_wait = 0;

  double RejectsPerDevice() const {
    return devices == 0 ? 0 : static_cast<double>(rejects) / static_cast<double>(devices);
  }
  double MeanWait() const { return admitted == 0 ? 0 : total_wait / static_cast<double>(admitted); }
};

// One second of a run. The requests include the background's.
struct Sample {
  int32_t offered = 0;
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
  // The most admitted in any five seconds, over five seconds' capacity.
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
