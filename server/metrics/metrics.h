// What esmd counts. metrics_endpoint.h serves it.
#pragma once

#include <chrono>
#include <cstdint>
#include <memory>

#include "esm/v1/decision.pb.h"
#include "policy/audit/difference.h"
#include "policy/decision/decide.h"

namespace esm::server {

enum class Rpc : uint8_t {
  kDecide,
  kDecideStream,
  kClearBackOff,
  kShedConnection,
  kDecideMobility
};

// Why a request got an error in place of an answer.
enum class RequestError : uint8_t { kInvalid, kOverload };

struct Counts;

// Any thread may call any method. Each thread counts in memory of its own, and takes a lock only
// the first time that it meets a set of labels. Nothing here points into a policy, so the counts
// outlive a reload.
class Metrics {
 public:
  Metrics();
  ~Metrics();

  // The caller leaves dry runs out of these three.
  void CountDecision(const v1::DecideResponse& response, const policy::Outcome& outcome);
  void CountShed(const v1::ShedConnectionResponse& response);
  void CountMobility(const v1::DecideMobilityResponse& response);

  // For each request that the shadow policy decided too. `shadow` is that policy's outcome.
  void CountShadow(policy::Difference difference, const policy::Outcome& shadow);

  void CountError(RequestError error);
  void CountReload(bool succeeded);

  // From the arrival of a call, or of one message of a stream, until its answer is ready to leave.
  void ObserveLatency(Rpc rpc, std::chrono::nanoseconds latency);

  // The sums over all threads.
  Counts Read() const;

 private:
  class Shards;
  std::unique_ptr<Shards> shards_;
};

}  // namespace esm::server
