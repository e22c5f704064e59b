// When two answers to one request count as different, for the shadow policy and for esmctl diff.
#pragma once

#include <cstdint>
#include <string_view>

#include "esm/v1/decision.pb.h"

namespace esm::policy {

// The weightiest first.
enum class Difference : uint8_t {
  kNone,
  kVerdict,
  kCause,
  kBackOff,
  kReAttempt,
  // The APN or PDN type that is granted, or the connection that it replaces.
  kGrant,
};

// Looks only at what the MME would do: the name of the rule and the version do not count. Two
// timers from one range are equal only if both decisions had the same Moment.
Difference Compare(const v1::DecideResponse& a, const v1::DecideResponse& b);

std::string_view Name(Difference difference);

}  // namespace esm::policy
