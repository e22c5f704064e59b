// Converts between the API's values and ours.
#pragma once

#include "absl/time/time.h"
#include "esm/v1/decision.pb.h"
#include "google/protobuf/duration.pb.h"
#include "nas/cause.h"
#include "nas/downlink.h"
#include "nas/timer.h"

namespace esm::policy {

inline v1::EsmCause ToApi(nas::Cause cause) { return static_cast<v1::EsmCause>(cause); }

// Timers count whole seconds.
inline void SetSeconds(absl::Duration duration, google::protobuf::Duration& field) {
  field.set_seconds(absl::ToInt64Seconds(duration));
}

template <nas::TimerCoding kCoding>
void SetBackOff(nas::Timer<kCoding> timer, v1::BackOff& field) {
  field.set_octet(timer.octet());
  if (timer.deactivated()) {
    field.set_deactivated(true);
  } else {
    SetSeconds(timer.duration(), *field.mutable_duration());
  }
}

inline void WriteReject(const nas::Reject& reject, v1::DecideResponse& response) {
  response.set_verdict(v1::VERDICT_REJECT);
  response.set_esm_cause(ToApi(reject.cause));
  if (reject.ies.back_off) SetBackOff(*reject.ies.back_off, *response.mutable_back_off());
  if (const auto& re_attempt = reject.ies.re_attempt) {
    response.mutable_re_attempt()->set_other_rats_allowed(re_attempt->other_rats_allowed);
    response.mutable_re_attempt()->set_equivalent_plmns_allowed(
        re_attempt->equivalent_plmns_allowed);
  }
  response.set_esm_message(nas::Write(reject));
}

inline void WriteAttachReject(const nas::AttachReject& reject, v1::DecideResponse& response) {
  response.set_emm_cause(reject.emm_cause);
  if (reject.t3402) SetBackOff(*reject.t3402, *response.mutable_t3402());
  response.set_emm_message(nas::Write(reject));
}

inline void WriteAttachReject(const nas::MobilityReject& reject, v1::DecideResponse& response) {
  response.set_verdict(v1::VERDICT_REJECT);
  response.set_emm_cause(reject.emm_cause);
  if (reject.t3346) SetBackOff(*reject.t3346, *response.mutable_t3346());
  if (reject.t3402) SetBackOff(*reject.t3402, *response.mutable_t3402());
  response.set_emm_message(nas::Write(reject));
}

}  // namespace esm::policy
