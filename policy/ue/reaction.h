// What one message does to a conforming UE. policy/ue/ue.h puts it into words, and keeps the
// timers and the counter that result.
#pragma once

#include <cstdint>
#include <optional>

#include "absl/time/time.h"
#include "esm/v1/decision.pb.h"
#include "nas/downlink.h"

namespace esm::policy {

// What the UE's reaction depends on, beside the message.
struct UeCircumstances {
  bool in_attach = false;
  bool unprotected = false;
  bool emergency = false;
  bool high_priority_access = false;
  bool low_priority = false;
  // Empty: a current one.
  std::optional<uint32_t> release;
  // Security mode has completed. Outside an attach it always has.
  bool secured = false;
};

struct Reaction {
  enum class Hold : uint8_t {
    kNone,
    // Every request for the APN.
    kT3396,
    // This procedure for the APN.
    kBackOff,
    // Every request.
    kT3346,
    kForbiddenArea,
  };
  // What becomes of the attach attempt counter (5.5.1.2.5, 5.5.1.2.6).
  enum class Attempt : uint8_t { kNoAttach, kReset, kCounted, kCountedOrLast, kLast };

  // The UE takes no notice, and its own guard timer runs out.
  bool discarded = false;
  Hold hold = Hold::kNone;
  // The bounds of the hold, which differ if the UE draws it. Infinite: until it is switched off.
  absl::Duration shortest;
  absl::Duration longest;
  Attempt attempt = Attempt::kNoAttach;
  // A value that the UE trusts, and keeps (5.3.6).
  std::optional<absl::Duration> t3402;
  // The hold in words. It leaves out the waits that follow a failed attach.
  v1::UeForecast words;
};

// Requires a reject, of ESM or EMM. Any other message changes nothing.
Reaction React(const nas::Downlink& message, UeCircumstances ue);

}  // namespace esm::policy
