// Carries decisions from the threads that answer requests to the one that writes the log.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <mutex>
#include <string>
#include <vector>

#include "absl/time/time.h"
#include "esm/v1/decision.pb.h"
#include "esm/v1/decision_log.pb.h"

namespace esm::server {

// Serialized, which costs one allocation where copies of the messages would cost a dozen.
struct QueuedDecision {
  absl::Time time;
  // The request, the response and the shadow's response, if any.
  std::string bytes;
  uint32_t request_size;
  uint32_t response_size;

  v1::DecisionLogEntry Unpack() const;
};

// Bounded and thread-safe. Up to 16 threads add to it without sharing a lock.
class DecisionQueue {
 public:
  explicit DecisionQueue(int64_t max_bytes) : max_bytes_(max_bytes) {}

  // False if there is no room. `shadow` may be null.
  bool Push(absl::Time now, const v1::DecideRequest& request, const v1::DecideResponse& response,
            const v1::DecideResponse* shadow);

  // Oldest first. Each counts against the bound until it is released.
  std::vector<QueuedDecision> TakeAll();
  void Release(QueuedDecision decision);

 private:
  struct alignas(64) Lane {
    std::mutex mutex;
    std::vector<QueuedDecision> decisions;
  };

  const int64_t max_bytes_;
  std::atomic<int64_t> bytes_ = 0;
  std::array<Lane, 16> lanes_;
};

}  // namespace esm::server
