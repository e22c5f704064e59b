// What Metrics::Read() gives.
#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace esm::server {

struct CounterFamily {
  std::string_view name;
  std::string_view help;
  std::vector<std::string_view> label_names;
  // By the values of those labels.
  std::map<std::vector<std::string>, uint64_t> series;
};

// The upper bounds of the latency buckets, in microseconds.
inline constexpr auto kLatencyBounds =
    std::to_array<int64_t>({10, 25, 50, 100, 250, 500, 1'000, 2'500, 5'000, 10'000, 25'000, 50'000,
                            100'000, 250'000, 1'000'000});

struct Latencies {
  std::string_view rpc;
  // Not cumulative. The last has no bound.
  std::array<uint64_t, kLatencyBounds.size() + 1> buckets = {};
  std::chrono::nanoseconds sum = {};
};

struct Counts {
  std::vector<CounterFamily> counters;
  std::vector<Latencies> latencies;
};

}  // namespace esm::server
