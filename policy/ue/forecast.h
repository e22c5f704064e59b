#pragma once

#include "esm/v1/decision.pb.h"
#include "nas/downlink.h"
#include "policy/ue/reaction.h"

namespace esm::policy {

// What a conforming UE does on this ESM or EMM reject, and when the soonest and the latest of such
// UEs are back.
v1::UeForecast Forecast(const nas::Downlink& reject, const UeCircumstances& ue);

}  // namespace esm::policy
