#pragma once

#include <cstdint>
#include <optional>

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
};

// What a conforming UE does on this reject (6.5.1.4.2, 6.5.1.4.3, 6.5.3.4, 6.5.4.4).
v1::UeForecast Forecast(const nas::Reject& reject, const UeCircumstances& ue);

}  // namespace esm::policy
