// A request on its way through the library.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <memory>
#include <string>
#include <variant>
#include <vector>

#include "esm/v1/decision.pb.h"

namespace esm::client {

// Deadlines must not move with the wall clock.
using Clock = std::chrono::steady_clock;

// Both are in the order of enum esmc_rpc.
using Request = std::variant<v1::DecideRequest, v1::ClearBackOffRequest, v1::ShedConnectionRequest,
                             v1::DecideMobilityRequest>;
using Response = std::variant<v1::DecideResponse, v1::ClearBackOffResponse,
                              v1::ShedConnectionResponse, v1::DecideMobilityResponse>;

// Only `settled` changes once it is among the open calls.
struct Call {
  Request request;
  uint64_t tag = 0;
  Clock::time_point deadline;
  // Of facts that were left out of the request.
  std::vector<std::string> warnings;
  Clock::duration timeout{};
  // A thread is blocked on the answer, which therefore skips the queue.
  bool awaited = false;
  // It has its one answer, so there is no point in sending it.
  std::atomic<bool> settled = false;
};

using CallPtr = std::shared_ptr<Call>;

}  // namespace esm::client
