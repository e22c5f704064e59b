#pragma once

#include <cstdint>
#include <optional>
#include <random>
#include <string>
#include <string_view>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "esm/v1/decision.pb.h"
#include "policy/decision/decide.h"
#include "policy/model/policy.h"
#include "policy/pacing/congestion.h"
#include "policy/state/record.h"

namespace esm::policy {

// Records in a plain map. For one thread.
class MemoryRecords final : public RecordSource {
 public:
  std::optional<Record> Find(nas::Digits imsi, std::string_view apn, absl::Time now) const override;
  void Apply(const RecordChange& change);

  template <typename Visit>
  void ForEach(Visit visit) const {
    for (const auto& [key, record] : records_) visit(key.first, key.second, record);
  }

 private:
  absl::flat_hash_map<std::pair<nas::Digits, std::string>, Record> records_;
};

// Decides as a server would, on the caller's clock, with state that lasts as long as the object.
// The same seed and calls give the same answers. For one thread.
class OfflineDecider {
 public:
  // `policy` must outlive this.
  explicit OfflineDecider(const Policy& policy, uint64_t seed = 1)
      : policy_(policy), random_(seed) {}

  // Clears `response` first. Fails for a fault of the caller.
  absl::StatusOr<Outcome> Decide(const v1::DecideRequest& request, absl::Time now,
                                 v1::DecideResponse& response);

  MemoryRecords& records() { return records_; }
  Congestion& congestion() { return congestion_; }

 private:
  const Policy& policy_;
  std::mt19937_64 random_;
  MemoryRecords records_;
  Congestion congestion_;
  DeviceHistory devices_;
};

}  // namespace esm::policy
