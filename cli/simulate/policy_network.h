#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "cli/simulate/simulation.h"
#include "esm/v1/decision.pb.h"
#include "policy/model/policy.h"

namespace esm::cli {

// What the devices of a storm have in common.
struct Fleet {
  std::string apn;
  // Up to kMaxImsiPrefix digits. Empty: the policy's first home PLMN, or else 00101.
  std::string imsi_prefix;
  std::string imei;
  // Unspecified: the first that the APN allows.
  v1::Rat rat = v1::RAT_UNSPECIFIED;
  // What the policy's time windows see at the start of the storm.
  absl::Time start = absl::FromUnixSeconds(1'893'499'200);  // 2030-01-01 12:00 UTC

  // The rest of an IMSI must number the devices.
  static constexpr size_t kMaxImsiPrefix = 7;
};

// Answers a request as esmd does at that time. Only well-formed requests come.
using Decider = std::function<void(const v1::DecideRequest&, absl::Time, v1::DecideResponse&)>;

// The real decision, with records and capacities of its own. `policy` must outlive it.
Decider DecideOffline(const policy::Policy& policy, uint64_t seed);

// An MME that asks esmd on the storm's clock, and reports the gateway's failures to it.
class PolicyNetwork final : public Network {
 public:
  // `policy` is that of the decider, and must outlive this.
  PolicyNetwork(const policy::Policy& policy, const Fleet& fleet, const Storm& storm,
                Decider decider);

  // The lowest capacity that the fleet's requests meet, in requests a second, or infinity. Fails if
  // they are refused whatever the load.
  absl::StatusOr<double> FindCapacity(bool low_priority);

  // Both require that FindCapacity() succeeds.
  MmeReply Ask(const Attempt& attempt) override;
  std::string_view Fail(const Attempt& attempt, GatewayFailure failure) override;

 private:
  void Prepare(const Attempt& attempt);
  // Gives the reject's bytes, if the answer is one.
  std::string_view Decide(const Attempt& attempt);

  const policy::Policy& policy_;
  Decider decider_;
  absl::Time start_;
  size_t imsi_prefix_size_;
  v1::DecideRequest request_;
  v1::DecideResponse response_;
};

}  // namespace esm::cli
