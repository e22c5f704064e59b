// The model of a UE that forecasts, policy tests and simulations run: its attach attempt counter,
// T3411, T3402, T3396, T3346 and its back-off timers. Forecast() puts it into words.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "absl/time/time.h"
#include "esm/v1/decision.pb.h"
#include "nas/downlink.h"
#include "nas/types.h"
#include "policy/ue/reaction.h"

namespace esm::policy {

// The UE's own timers and counters, from tables 10.2.1 and 10.3.1.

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

// What a UE has asked for, or wants to.
struct UeRequest {
  // As the UE spells it. Empty: it names none.
  std::string_view apn;
  nas::Procedure procedure = nas::Procedure::kPdnConnectivity;
  // `unprotected` and `secured` describe the answer.
  UeCircumstances circumstances;
};

class Ue {
 public:
  // 5.5.1.2.6 d lets a UE count five failures at its first EMM #19.
  explicit Ue(bool gives_up_at_once = false) : gives_up_at_once_(gives_up_at_once) {}

  // `nas_message` is the deciphered answer. Where the UE picks a wait itself, `draw` from 0 to 1
  // says where in the range.
  void Rejected(const UeRequest& request, std::string_view nas_message, absl::Time now,
                double draw = 0);
  void Rejected(const UeRequest& request, const Reaction& reaction, absl::Time now, double draw);
  void Accepted(const UeRequest& request);

  // When no timer holds this request back any more: `now` or later. The infinite future means
  // that the UE must be switched off first.
  absl::Time NextAttempt(const UeRequest& request, absl::Time now) const;

  int failed_attaches() const { return failed_attaches_; }

 private:
  struct RunningTimer {
    Reaction::Hold kind;
    nas::Procedure procedure;
    bool low_priority;
    // 6.5.1.4.3: that of #66 alone also binds access classes 11 to 15.
    bool binds_high_priority;
    std::string apn;
    absl::Time end;

    bool Holds(const UeRequest& request) const;
  };

  void CountFailedAttach(Reaction::Attempt attempt, absl::Time now);

  bool gives_up_at_once_;
  uint8_t failed_attaches_ = 0;
  absl::Duration t3402_ = kDefaultT3402;
  absl::Time t3411_end_ = absl::InfinitePast();
  absl::Time t3402_end_ = absl::InfinitePast();
  std::vector<RunningTimer> timers_;
};

// What a conforming UE does on this ESM or EMM reject, and when the soonest and the latest of such
// UEs are back.
v1::UeForecast Forecast(const nas::Downlink& reject, const UeCircumstances& ue);

}  // namespace esm::policy
