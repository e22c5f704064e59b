// Storms drawn from a seed, and the bounds that pacing promises for them.
#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "cli/simulate/storm.h"
#include "policy/model/policy.h"

namespace esm::cli {

struct Trial {
  Storm storm;
  // What the gateway can take, in requests a second.
  double capacity = 0;
  // The keys of the APN "meters".
  std::string keys;
};

// 10 to 500 a second, and from 1,000 devices that arrive within 2 s to 10 minutes, with a least
// drain time of up to 30 minutes. The policy states the capacity.
Trial DrawTrial(uint64_t seed, int64_t most_devices = 200'000);

// A storm of attaches in which one UE in ten gives up at once.
Trial AttachTrial(int64_t devices, double within, double capacity);

// The policy is adaptive, with a ceiling of so many times what the gateway takes, or none for zero.
Trial Adaptive(Trial trial, double ceiling, double outage = 0);

// Throws if the keys are wrong.
std::shared_ptr<const policy::Policy> PolicyOf(const Trial& trial);
StormResult RunTrial(const Trial& trial);

struct Bounds {
  // The drain takes at most `stretch` times the least, plus `seconds`.
  double stretch = 1.10;
  double seconds = 60;
  double rejects = 2;
  double peak_ratio = 1.25;
  double gateway_requests = 1;

  // By how many seconds the drain is over its bound. Negative if it is within.
  double Lateness(const StormResult& result) const;
  // What the result exceeds, in words. Empty: nothing.
  std::string Broken(const StormResult& result) const;
};

Bounds AdaptiveBounds(bool outage);

std::string Describe(const Trial& trial);

}  // namespace esm::cli
