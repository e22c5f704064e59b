#pragma once

#include <cstdint>
#include <span>
#include <string_view>

namespace esm::policy {

// What can decide a request, beside the operator's rules. In the order of a decision.
enum class Check : uint8_t {
  kUnreadable,
  kNotARequest,
  kUnexpectedMessage,
  kInvalidPti,
  kInvalidHeaderBearer,
  kInvalidMandatoryInformation,
  kPtiInUse,
  kMmeCause,
  kGatewayCause,
  kGatewayTimeout,
  kEsmInformationTimeout,
  kNoEmergencyApn,
  kEmergency,
  kDeviceLimit,
  kBarring,
  kAttachedForEmergency,
  kUnknownBearer,
  kUnknownApn,
  kApnNotSubscribed,
  kRatNotAllowed,
  kPdnType,
  kHandoverSourceUnknown,
  kDuplicateConnection,
  kBearerLimit,
  kApnRestriction,
  kLastConnection,
  kEmergencyConnection,
  kTrafficFlow,
  kUnsupportedQci,
  kStoredBackOff,
  kManualCongestion,
  kGatewayCongestion,
  kCapacity,
  kDefault,
};

struct CheckInfo {
  Check check;
  // As in `decided_by` and under `check_causes`.
  std::string_view name;
  // The spec leaves the cause open, so the operator may choose another.
  bool remappable;
  // No rule may have this name. For a check that policies may be older than, it only draws a
  // warning.
  bool reserved = true;
};

// In the order of the enum.
std::span<const CheckInfo> AllChecks();

std::string_view Name(Check check);

}  // namespace esm::policy
