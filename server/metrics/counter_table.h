// Counters that one thread raises and any thread reads.
#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>

#include "absl/container/flat_hash_map.h"
#include "server/metrics/counts.h"

namespace esm::server {

class Counter {
 public:
  // With one writer, there is no need to pay for a locked instruction.
  void Add(uint64_t amount) { value_.store(value() + amount, std::memory_order_relaxed); }
  uint64_t value() const { return value_.load(std::memory_order_relaxed); }

 private:
  std::atomic<uint64_t> value_ = 0;
};

// A counter for each set of label values that has been met. Finding one in a family of
// prometheus-cpp takes 7 to 14 times as long, under a lock that all threads share.
class CounterTable {
 public:
  // Those that a family does not use are empty.
  using Labels = std::array<std::string_view, 4>;

  // These three are for the owning thread. Find() gives null for labels that were never inserted.
  Counter* Find(const Labels& labels) const {
    const auto found = cells_.find(labels);
    return found == cells_.end() ? nullptr : &found->second->counter;
  }
  Counter& FindOrInsert(const Labels& labels);
  size_t size() const { return cells_.size(); }

  // For any thread.
  void AddTo(CounterFamily& family) const;

 private:
  struct Cell {
    std::array<std::string, std::tuple_size_v<Labels>> labels;
    Counter counter;
  };

  // Keeps an insertion and AddTo() apart. The owner reads without it, as nobody else writes.
  mutable std::mutex mutex_;
  // Each key points into its cell.
  absl::flat_hash_map<Labels, std::unique_ptr<Cell>> cells_;
};

}  // namespace esm::server
