// The values that came most often in the last minute, in fixed memory. Not thread-safe.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "absl/container/flat_hash_map.h"
#include "absl/time/time.h"
#include "esm/v1/admin.pb.h"
#include "server/recall/event.h"

namespace esm::recall {

// Lossy counting (Manku and Motwani, 2002): a count is never too high, and is too low by no more
// than the stream's length over half of kSize.
class FrequentValues {
 public:
  // What a table of 512 slots holds without growing.
  static constexpr size_t kSize = 440;

  void Add(std::string_view value, uint64_t weight);

  template <typename Visit>
  void ForEach(Visit visit) const {
    for (const auto& [value, tally] : tallies_) visit(value, tally.count);
  }

 private:
  struct Tally {
    uint64_t count = 0;
    // How often it may have come before it was taken in.
    uint64_t missed = 0;
  };

  void DropRareHalf();

  absl::flat_hash_map<std::string, Tally> tallies_;
  uint64_t most_dropped_ = 0;
};

class Leaders {
 public:
  explicit Leaders(absl::Time start) : start_(start) {}

  // Every event counts in the totals. In the rankings it stands for `weight` events.
  void Add(const Event& event, uint64_t weight);

  // Fills all that tells of traffic.
  void Describe(const v1::GetTopRequest& request, absl::Time now, v1::GetTopResponse& top) const;

 private:
  static constexpr int64_t kSliceMillis = 5000;
  enum Ranking : uint8_t { kCauses, kDeciders, kApns, kModels, kNetworks, kImsis, kRankingCount };

  struct Counts {
    uint64_t total = 0;
    std::array<FrequentValues, kRankingCount> rankings;
  };
  struct Slice {
    int64_t number = -1;
    Counts accepts;
    Counts rejects;
    bool sampled = false;
  };

  absl::Time start_;
  // A minute, and the slice that is still filling.
  std::array<Slice, 13> slices_;
};

}  // namespace esm::recall
