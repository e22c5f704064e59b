#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "cli/simulate/simulation.h"
#include "esm/v1/decision.pb.h"
#include "policy/offline.h"
#include "policy/policy.h"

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

// An MME that asks esmd: the real decision, with its records and capacities, on the storm's clock.
// Its devices send PDN connectivity requests, and wait as the forecast says.
class PolicyNetwork final : public Network {
 public:
  // `policy` must outlive this.
  PolicyNetwork(const policy::Policy& policy, const Fleet& fleet, uint64_t seed);

  // The lowest capacity that the fleet's requests meet, in requests a second. Fails if they meet
  // none, or are refused whatever the load.
  absl::StatusOr<double> FindCapacity(bool low_priority);

  // Requires that FindCapacity() succeeds.
  Reaction Ask(int64_t device, bool low_priority, double now) override;

 private:
  void Prepare(int64_t device, bool low_priority);
  std::optional<double> WaitAfterReject();

  policy::OfflineDecider decider_;
  absl::Time start_;
  size_t imsi_prefix_size_;
  v1::DecideRequest request_;
  v1::DecideResponse response_;
  // By the bytes of the reject.
  std::map<std::string, std::optional<double>> waits_;
};

}  // namespace esm::cli
