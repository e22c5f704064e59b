#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/time/time.h"
#include "nas/timer.h"
#include "policy/capacity.h"
#include "policy/check.h"
#include "policy/moment.h"
#include "policy/record.h"

namespace esm::policy {

// A request that has passed every other step, and is not exempt from congestion control.
struct Demand {
  // Resolved and normalized.
  std::string_view apn;
  // Either may be null. A request needs room in both.
  const Capacity* apn_capacity = nullptr;
  const Capacity* group_capacity = nullptr;
  // The APN's `follow_gateway_back_off`.
  bool follows_gateway = false;
  bool low_priority = false;
  // The UE will disregard the timer, and draw 10 to 30 minutes.
  bool unprotected = false;
  // Answer as for a real request, but take and book nothing.
  bool dry_run = false;
  // The subscriber's record, which does not hold this request back. Null: none.
  const Record* record = nullptr;
};

struct Refusal {
  // kManualCongestion, kGatewayCongestion or kCapacity.
  Check check;
  // The paced timer. Without one, the policy's timer for #26 is sent, raised to `at_least`.
  std::optional<nas::Timer3> timer;
  absl::Duration at_least;
  // Goes into the record, which then lasts `booking_lasts` past its deadline.
  uint32_t booking = 0;
  absl::Duration booking_lasts;
};

// How one capacity stands.
struct CapacityUsage {
  std::string name;
  // This node's share.
  double per_second = 0;
  // Both over the last few seconds.
  double offered_per_second = 0;
  double admitted_per_second = 0;
  // Devices that have been given a time and are still to return, and when the last of them is due.
  int64_t waiting = 0;
  absl::Time booked_until = absl::InfinitePast();
};

struct GatewayCongestion {
  std::string apn;
  absl::Time until;
};

// Knows which APNs are congested, and keeps the books of every capacity. It does no I/O and reads
// no clock. Thread-safe; a request takes a lock only for a capacity or congestion that concerns it.
class Congestion {
 public:
  Congestion();
  ~Congestion();

  // Takes room for the request, or says why there is none.
  std::optional<Refusal> Admit(const Demand& demand, const Moment& moment);

  // Replaces any earlier order for the APN.
  void SetManual(const ManualCongestion& order);
  // False if there was none.
  bool ClearManual(std::string_view apn);
  std::vector<ManualCongestion> ListManual(absl::Time now) const;

  // The newest word on an APN wins (TS 29.274 7.2.2).
  void NoteGatewayBackOff(std::string_view apn, absl::Time until);
  std::vector<GatewayCongestion> ListGateways(absl::Time now) const;

  // Enters a stored record's booking into the books again. Call it for each record after a restart.
  void Rebook(const Record& record, absl::Time now);

  // In a pool: the part of a capacity, above 0 and at most 1, that is this node's. It starts as 1.
  void SetShare(std::string_view capacity_name, double share);

  // Of every capacity that a request has met.
  std::vector<CapacityUsage> Usage(absl::Time now) const;

 private:
  struct Books;
  std::unique_ptr<Books> books_;
};

}  // namespace esm::policy
