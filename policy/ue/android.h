// What Android adds to the specification.
#pragma once

#include <algorithm>
#include <array>
#include <string_view>

#include "nas/cause.h"

namespace esm::policy {

// The `permanent_fail_causes` of DataRetryManager in android-14.0.0_r50, which a carrier's
// configuration may change. A retry time from the network is looked at first, and overrides them.
inline bool IsPermanentOnAndroid(nas::Cause cause) {
  constexpr std::array kCauses = {8, 27, 28, 29, 30, 32, 33, 35, 50, 51, 111};
  return std::ranges::count(kCauses, nas::Number(cause)) > 0;
}

inline constexpr std::string_view kPermanentOnAndroid =
    "Android 14 treats this cause as permanent unless a timer comes with it, and stops asking for "
    "the APN";

}  // namespace esm::policy
