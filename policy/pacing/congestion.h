#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/time/time.h"
#include "policy/pacing/demand.h"
#include "policy/state/moment.h"
#include "policy/state/record.h"

namespace esm::policy {

struct GatewayCongestion {
  std::string apn;
  absl::Time until;
};

// Knows which APNs are congested, and keeps the books of every capacity. It does no I/O and reads
// no clock. Thread-safe; a request with no capacity takes no lock while no APN is congested.
class Congestion {
 public:
  Congestion();
  ~Congestion();

  // Takes room for the request, or says why there is none.
  std::optional<Refusal> Admit(const Demand& demand, const Moment& moment);
  // For an admitted request that met overload at the gateway of an adaptive APN. Learns from it,
  // and books the device a place. Its timer is no shorter than `at_least`.
  Refusal Fail(const Demand& demand, const Moment& moment, absl::Duration at_least);
  // The same for a device that gets another answer: it only learns.
  void NoteFailure(const Demand& demand, absl::Time now);

  // For the orders that Admit() does not look at, those for a device model or a rule.
  bool HasOrders(absl::Time now) const;
  bool Sheds(std::string_view order_key, const Moment& moment) const;

  // Replaces any earlier order with the same key.
  void SetManual(const ManualCongestion& order);
  // False if there was none.
  bool ClearManual(std::string_view apn);
  std::vector<ManualCongestion> ListManual(absl::Time now) const;

  // The newest word on an APN wins (TS 29.274 7.2.2).
  void NoteGatewayBackOff(std::string_view apn, absl::Time until);
  std::vector<GatewayCongestion> ListGateways(absl::Time now) const;

  // Enters a stored record's booking into the books again. Call it for each record after a restart.
  void Rebook(std::string_view apn, const Record& record, absl::Time now);

  // In a pool: the part of a capacity, above 0 and at most 1, that is this node's. It starts as 1.
  void SetShare(std::string_view capacity_name, double share);
  // The share of every capacity that SetShare() has not named.
  void SetDefaultShare(double share);

  // The capacities of the policy in force. What is booked under their names stays.
  void SetCapacities(std::vector<Capacity> capacities, absl::Time now);
  // Of each of those, in the order of their names.
  std::vector<CapacityUsage> Usage(absl::Time now) const;
  // Of those that a request or a stored booking has met. The others cost it nothing.
  std::vector<CapacityUsage> UsageOfMet(absl::Time now) const;

 private:
  struct Books;
  std::unique_ptr<Books> books_;
};

}  // namespace esm::policy
