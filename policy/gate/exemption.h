// Whom and what congestion control leaves alone.
#pragma once

#include <optional>
#include <string_view>

#include "esm/v1/decision.pb.h"
#include "nas/types.h"

namespace esm::policy {

// 6.3.5, 6.5.4.4.1: congestion holds back only a request for something new.
constexpr bool PassesCongestion(nas::Procedure procedure) {
  return procedure == nas::Procedure::kPdnDisconnect ||
         procedure == nas::Procedure::kBearerResourceModification;
}

// Why congestion control must leave this UE alone (TS 23.401 4.3.7.4.2.1), as a word for
// `decided_by`. Empty: it need not.
inline std::optional<std::string_view> CongestionExemption(const v1::Access& access, bool emergency,
                                                           bool mps_priority) {
  if (emergency || access.attached_for_emergency() ||
      access.establishment_cause() == v1::ESTABLISHMENT_CAUSE_EMERGENCY) {
    return "emergency";
  }
  if (access.establishment_cause() == v1::ESTABLISHMENT_CAUSE_HIGH_PRIORITY_ACCESS) {
    return "high_priority_access";
  }
  if (mps_priority) return "mps_priority";
  return std::nullopt;
}

}  // namespace esm::policy
