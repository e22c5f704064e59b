#include "tests/cli/simulate/trials.h"

#include <cmath>
#include <limits>
#include <random>
#include <stdexcept>

#include "absl/strings/str_format.h"
#include "cli/simulate/policy_network.h"
#include "cli/simulate/simulation.h"
#include "policy/file/load.h"

namespace esm::cli {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

}  // namespace

Trial DrawTrial(uint64_t seed, int64_t most_devices) {
  std::mt19937_64 random(seed);
  const auto draw = [&] { return static_cast<double>(random() >> 11) * 0x1p-53; };
  // Each order of magnitude is as likely as the next.
  const auto between = [&](double min, double max) { return min * std::pow(max / min, draw()); };
  double capacity = 0;
  double devices = 0;
  do {
    capacity = std::round(between(10, 500));
    devices = between(1000, static_cast<double>(most_devices));
  } while (devices / capacity > 1800);

  Trial trial = AttachTrial(std::llround(devices), between(2, 600), capacity);
  trial.storm.shape = draw() < 0.5 ? Shape::kEven : Shape::kRandom;
  trial.storm.attach = draw() < 0.5;
  trial.storm.give_up = draw();
  trial.storm.seed = seed;
  return trial;
}

Trial AttachTrial(int64_t devices, double within, double capacity) {
  return {{.devices = devices,
           .within = within,
           .give_up = 0.1,
           .attach = true,
           .min_delay = 0.2,
           .max_delay = 1},
          capacity,
          absl::StrFormat("capacity: %g/s", capacity)};
}

Trial Adaptive(Trial trial, double ceiling, double outage) {
  trial.storm.gateway = {.per_second = trial.capacity, .outage = outage};
  trial.keys = "adaptive: true";
  if (ceiling > 0) absl::StrAppendFormat(&trial.keys, ", capacity: %g/s", ceiling * trial.capacity);
  return trial;
}

std::shared_ptr<const policy::Policy> PolicyOf(const Trial& trial) {
  const policy::LoadedPolicy loaded = policy::ParsePolicy("apns: {meters: {" + trial.keys + "}}");
  if (loaded.policy == nullptr) throw std::invalid_argument(loaded.diagnostics.front().ToString());
  return loaded.policy;
}

StormResult RunTrial(const Trial& trial) {
  const auto policy = PolicyOf(trial);
  PolicyNetwork network(*policy, {.apn = "meters"}, trial.storm,
                        DecideOffline(*policy, trial.storm.seed));
  return Simulate(trial.storm, trial.capacity, network);
}

double Bounds::Lateness(const StormResult& result) const {
  return result.drain_time.value_or(kInfinity) - (stretch * result.least_time + seconds);
}

std::string Bounds::Broken(const StormResult& result) const {
  std::string broken;
  const auto check = [&](double value, double most, const char* what) {
    if (value > most) absl::StrAppendFormat(&broken, "%.4g %s; ", value, what);
  };
  check(static_cast<double>(result.all.devices - result.all.admitted), 0, "devices left out");
  check(Lateness(result), 0, "s late");
  check(result.all.RejectsPerDevice(), rejects, "rejects a device");
  check(result.peak_ratio, peak_ratio, "times the capacity in 5 s");
  check(result.all.GatewayRequestsPerDevice(), gateway_requests, "gateway requests a device");
  return broken;
}

Bounds AdaptiveBounds(bool outage) {
  return {.stretch = 1.25,
          .seconds = 120,
          .rejects = outage ? 5 : 2.5,
          .peak_ratio = kInfinity,
          .gateway_requests = 1.15};
}

std::string Describe(const Trial& trial) {
  const Storm& storm = trial.storm;
  return absl::StrFormat("seed %d: %d %s in %.1f s (%s) at %g/s", storm.seed, storm.devices,
                         storm.attach ? "attaches" : "requests", storm.within,
                         std::string(kShapeNames[static_cast<size_t>(storm.shape)]),
                         trial.capacity);
}

}  // namespace esm::cli
