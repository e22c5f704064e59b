#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <string_view>

#include "cli/simulate/storm.h"

namespace esm::cli {

// A device's request. `time` is in seconds since the start, and never goes back.
struct Attempt {
  int64_t device = 0;
  bool low_priority = false;
  double time = 0;
};

struct MmeReply {
  bool admitted = false;
  // Refused for something other than congestion, so the device is no longer part of the storm.
  bool barred = false;
  // The reject, as the UE gets it. Valid until the next call.
  std::string_view nas_message;
};

enum class GatewayFailure : uint8_t { kNoResources, kSilence };

// The MME that the devices of a storm ask.
class Network {
 public:
  virtual ~Network() = default;

  virtual MmeReply Ask(const Attempt& attempt) = 0;
  // The reject for a request that was admitted, and then failed at the gateway.
  virtual std::string_view Fail(const Attempt& attempt, GatewayFailure failure) = 0;
};

// The seconds between the requests of a device that no timer holds: T3411 (TS 24.301 10.2).
inline constexpr double kRetryPeriod = 10;

// The devices are policy::Ue, and know only the bytes of the rejects.
// Runs until the storm's last device is admitted or gone. A storm that lasts two weeks or takes
// 100 million requests is cut short. `on_second` is told how many devices are done.
StormResult Simulate(
    const Storm& storm, double capacity, Network& network,
    const std::function<void(int64_t)>& on_second = [](int64_t) {});

// Lets a rate through, which may be infinite, in bursts of up to a second's worth.
class TokenBucket {
 public:
  explicit TokenBucket(double per_second) : per_second_(per_second), tokens_(burst()) {}

  // `now` is in seconds, and never goes back.
  bool Take(double now) {
    if (std::isinf(per_second_)) return true;
    tokens_ = std::min(burst(), tokens_ + (now - last_) * per_second_);
    last_ = now;
    if (tokens_ < 1) return false;
    --tokens_;
    return true;
  }

 private:
  double burst() const { return std::max(1.0, per_second_); }

  double per_second_;
  double tokens_;
  double last_ = 0;
};

}  // namespace esm::cli
