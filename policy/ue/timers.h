// The UE's own timers and counters, from tables 10.2.1 and 10.3.1.
#pragma once

#include "absl/time/time.h"

namespace esm::policy {

// For an answer to an attach.
inline constexpr absl::Duration kT3410 = absl::Seconds(15);
// After a failed attach.
inline constexpr absl::Duration kT3411 = absl::Seconds(10);
// After the last of kAttachAttempts, unless the network has given another value.
inline constexpr absl::Duration kDefaultT3402 = absl::Minutes(12);
inline constexpr int kAttachAttempts = 5;

// For an answer to a stand-alone request, which the UE then sends again, kRetransmissions times.
inline constexpr absl::Duration kT3482 = absl::Seconds(8);
inline constexpr int kRetransmissions = 4;

}  // namespace esm::policy
