// What each device has asked for lately, to tell a retransmission from a new request and to hold a
// device to the policy's limit. It lives in memory alone: to forget it only spares a device.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "absl/time/time.h"
#include "nas/digits.h"
#include "policy/model/policy.h"

namespace esm::policy {

// The counts that a request has added to.
struct Charges {
  bool device_limit = false;
  bool capacity = false;
  bool escalation = false;

  bool any() const { return device_limit || capacity || escalation; }
};

// A stand-alone request whose answer may not have reached the UE.
struct OpenRequest {
  // After this, the same message is a new request.
  absl::Time expiry;
  uint32_t message_hash = 0;
  uint8_t retransmissions = 0;
  Charges charges;
};

// Thread-safe. It reads no clock.
class DeviceHistory {
 public:
  DeviceHistory();
  ~DeviceHistory();

  std::optional<OpenRequest> FindOpen(nas::Digits imsi, uint8_t pti, absl::Time now) const;
  void SetOpen(nas::Digits imsi, uint8_t pti, const OpenRequest& request, absl::Time now);
  void Close(nas::Digits imsi, uint8_t pti);

  // Counts a request, unless the device is at its limit. Then it says how soon there is room.
  std::optional<absl::Duration> Count(nas::Digits imsi, const DeviceLimit& limit, absl::Time now,
                                      bool dry_run);

 private:
  struct Tables;
  std::unique_ptr<Tables> tables_;
};

}  // namespace esm::policy
