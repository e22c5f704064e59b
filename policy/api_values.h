// Converts between the API's values and ours.
#pragma once

#include "absl/time/time.h"
#include "esm/v1/decision.pb.h"
#include "google/protobuf/duration.pb.h"
#include "nas/cause.h"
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

}  // namespace esm::policy
