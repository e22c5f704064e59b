#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace esm::nas {

// The ESM causes of 9.9.4.4, numbered as on the wire.
enum class Cause : uint8_t {
  kOperatorDeterminedBarring = 8,
  kInsufficientResources = 26,
  kMissingOrUnknownApn = 27,
  kUnknownPdnType = 28,
  kUserAuthenticationFailed = 29,
  kRejectedByGateway = 30,
  kRequestRejectedUnspecified = 31,
  kServiceOptionNotSupported = 32,
  kServiceOptionNotSubscribed = 33,
  kServiceOptionOutOfOrder = 34,
  kPtiAlreadyInUse = 35,
  kRegularDeactivation = 36,
  kEpsQosNotAccepted = 37,
  kNetworkFailure = 38,
  kReactivationRequested = 39,
  kSemanticErrorInTft = 41,
  kSyntacticalErrorInTft = 42,
  kInvalidEpsBearerIdentity = 43,
  kSemanticErrorsInPacketFilters = 44,
  kSyntacticalErrorsInPacketFilters = 45,
  kPtiMismatch = 47,
  kLastPdnDisconnectionNotAllowed = 49,
  kIpv4OnlyAllowed = 50,
  kIpv6OnlyAllowed = 51,
  kSingleAddressBearersOnlyAllowed = 52,
  kEsmInformationNotReceived = 53,
  kPdnConnectionDoesNotExist = 54,
  kMultiplePdnConnectionsNotAllowed = 55,
  kCollisionWithNetworkRequest = 56,
  kIpv4v6OnlyAllowed = 57,
  kNonIpOnlyAllowed = 58,
  kUnsupportedQci = 59,
  kBearerHandlingNotSupported = 60,
  kEthernetOnlyAllowed = 61,
  kMaximumEpsBearersReached = 65,
  kApnNotSupportedInRatAndPlmn = 66,
  kInvalidPti = 81,
  kSemanticallyIncorrectMessage = 95,
  kInvalidMandatoryInformation = 96,
  kMessageTypeNotImplemented = 97,
  kMessageTypeNotCompatibleWithState = 98,
  kIeNotImplemented = 99,
  kConditionalIeError = 100,
  kMessageNotCompatibleWithState = 101,
  kProtocolErrorUnspecified = 111,
  kApnRestrictionIncompatible = 112,
  kMultipleAccessesNotAllowed = 113,
};

struct CauseInfo {
  Cause cause;
  // As in a policy file, and in esm.v1.EsmCause but for prefix and case.
  std::string_view name;
  std::string_view meaning;
};

// In order of number.
std::span<const CauseInfo> AllCauses();

// Empty for a number that 9.9.4.4 does not list.
std::optional<Cause> CauseFromNumber(int64_t number);

constexpr int Number(Cause cause) { return static_cast<int>(cause); }

// #50, #51, #57, #58 and #61: each says which PDN types the UE could have.
constexpr bool NamesPdnType(Cause cause) {
  using enum Cause;
  return cause == kIpv4OnlyAllowed || cause == kIpv6OnlyAllowed || cause == kIpv4v6OnlyAllowed ||
         cause == kNonIpOnlyAllowed || cause == kEthernetOnlyAllowed;
}

// "#27 missing_or_unknown_apn", or just the number for an unlisted value.
std::string Describe(Cause cause);

}  // namespace esm::nas
