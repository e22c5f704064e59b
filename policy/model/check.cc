#include "policy/model/check.h"

#include <array>

namespace esm::policy {
namespace {

using enum Check;

constexpr auto kChecks = std::to_array<CheckInfo>({
    {kUnreadable, "unreadable", false},
    {kNotARequest, "not_a_request", false},
    {kUnexpectedMessage, "unexpected_message", false},
    {kInvalidPti, "invalid_pti", false},
    {kInvalidHeaderBearer, "invalid_header_bearer", false},
    {kInvalidMandatoryInformation, "invalid_mandatory_information", false},
    {kPtiInUse, "pti_in_use", false},
    {kMmeCause, "mme_cause", false},
    {kGatewayCause, "gateway_cause", false},
    {kGatewayTimeout, "gateway_timeout", true},
    {kEsmInformationTimeout, "esm_information_timeout", false},
    {kNoEmergencyApn, "no_emergency_apn", true},
    {kEmergency, "emergency", false},
    {kDeviceLimit, "device_limit", false, /*reserved=*/false},
    {kBarring, "barring", true},
    {kAttachedForEmergency, "attached_for_emergency", false},
    {kUnknownBearer, "unknown_bearer", false},
    {kUnknownApn, "unknown_apn", true},
    {kApnNotSubscribed, "apn_not_subscribed", true},
    {kRatNotAllowed, "rat_not_allowed", true},
    {kPdnType, "pdn_type", true},
    {kHandoverSourceUnknown, "handover_source_unknown", false},
    {kDuplicateConnection, "duplicate_connection", false},
    {kBearerLimit, "bearer_limit", true},
    {kApnRestriction, "apn_restriction", true},
    {kLastConnection, "last_connection", false},
    {kEmergencyConnection, "emergency_connection", false},
    {kTrafficFlow, "traffic_flow", false},
    {kUnsupportedQci, "unsupported_qci", true},
    {kStoredBackOff, "stored_back_off", false},
    {kManualCongestion, "manual_congestion", false},
    {kGatewayCongestion, "gateway_congestion", false},
    {kCapacity, "capacity", false},
    {kDefault, "default", false},
});

static_assert([] {
  for (size_t i = 0; i < kChecks.size(); ++i) {
    if (kChecks[i].check != static_cast<Check>(i)) return false;
  }
  return kChecks.back().check == kDefault;
}());

}  // namespace

std::span<const CheckInfo> AllChecks() { return kChecks; }

std::string_view Name(Check check) { return kChecks[static_cast<size_t>(check)].name; }

}  // namespace esm::policy
