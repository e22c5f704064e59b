#include "nas/cause.h"

#include <algorithm>
#include <array>

#include "absl/strings/str_format.h"

namespace esm::nas {
namespace {

using enum Cause;

constexpr auto kCauses = std::to_array<CauseInfo>({
    {kOperatorDeterminedBarring, "operator_determined_barring",
     "The operator has barred the subscriber"},
    {kInsufficientResources, "insufficient_resources",
     "Congestion: the network cannot serve the request now"},
    {kMissingOrUnknownApn, "missing_or_unknown_apn", "The APN is missing or unknown"},
    {kUnknownPdnType, "unknown_pdn_type", "The PDN type is not recognised"},
    {kUserAuthenticationFailed, "user_authentication_failed",
     "The data network refused the user's credentials"},
    {kRejectedByGateway, "rejected_by_gateway", "The serving or PDN gateway refused"},
    {kRequestRejectedUnspecified, "request_rejected_unspecified", "Refused, with no reason given"},
    {kServiceOptionNotSupported, "service_option_not_supported",
     "The network does not offer this service"},
    {kServiceOptionNotSubscribed, "service_option_not_subscribed",
     "The subscriber has no subscription to this service"},
    {kServiceOptionOutOfOrder, "service_option_out_of_order",
     "The service is out of order for now"},
    {kPtiAlreadyInUse, "pti_already_in_use", "Another procedure of the UE uses this PTI"},
    {kRegularDeactivation, "regular_deactivation", "An ordinary release of a bearer"},
    {kEpsQosNotAccepted, "eps_qos_not_accepted", "The requested QoS cannot be accepted"},
    {kNetworkFailure, "network_failure", "A fault in the network"},
    {kReactivationRequested, "reactivation_requested", "The UE should set the connection up again"},
    {kSemanticErrorInTft, "semantic_error_in_tft", "The TFT operation does not fit the request"},
    {kSyntacticalErrorInTft, "syntactical_error_in_tft", "The TFT is wrongly coded"},
    {kInvalidEpsBearerIdentity, "invalid_eps_bearer_identity",
     "The EPS bearer identity is not valid here"},
    {kSemanticErrorsInPacketFilters, "semantic_errors_in_packet_filters",
     "The packet filters can match nothing useful"},
    {kSyntacticalErrorsInPacketFilters, "syntactical_errors_in_packet_filters",
     "A packet filter is wrongly coded"},
    {kPtiMismatch, "pti_mismatch", "The PTI belongs to no procedure of the UE"},
    {kLastPdnDisconnectionNotAllowed, "last_pdn_disconnection_not_allowed",
     "The last PDN connection cannot be released"},
    {kIpv4OnlyAllowed, "ipv4_only_allowed", "Only IPv4 is allowed on this APN"},
    {kIpv6OnlyAllowed, "ipv6_only_allowed", "Only IPv6 is allowed on this APN"},
    {kSingleAddressBearersOnlyAllowed, "single_address_bearers_only_allowed",
     "Each IP version needs a connection of its own"},
    {kEsmInformationNotReceived, "esm_information_not_received",
     "The UE did not send its ESM information"},
    {kPdnConnectionDoesNotExist, "pdn_connection_does_not_exist",
     "The connection being handed over is unknown"},
    {kMultiplePdnConnectionsNotAllowed, "multiple_pdn_connections_not_allowed",
     "The UE already has such a connection to this APN"},
    {kCollisionWithNetworkRequest, "collision_with_network_request",
     "The network has started a conflicting procedure"},
    {kIpv4v6OnlyAllowed, "ipv4v6_only_allowed", "Only the IP PDN types are allowed on this APN"},
    {kNonIpOnlyAllowed, "non_ip_only_allowed", "Only non-IP is allowed on this APN"},
    {kUnsupportedQci, "unsupported_qci", "The requested QCI is not supported"},
    {kBearerHandlingNotSupported, "bearer_handling_not_supported",
     "This connection takes no bearer requests"},
    {kEthernetOnlyAllowed, "ethernet_only_allowed", "Only Ethernet is allowed on this APN"},
    {kMaximumEpsBearersReached, "maximum_eps_bearers_reached",
     "The UE has as many bearers as it may"},
    {kApnNotSupportedInRatAndPlmn, "apn_not_supported_in_rat_and_plmn",
     "The APN is not offered on this RAT in this PLMN"},
    {kInvalidPti, "invalid_pti", "The PTI is unassigned or reserved"},
    {kSemanticallyIncorrectMessage, "semantically_incorrect_message", "The message makes no sense"},
    {kInvalidMandatoryInformation, "invalid_mandatory_information",
     "A mandatory part is missing or invalid"},
    {kMessageTypeNotImplemented, "message_type_not_implemented", "The message type is unknown"},
    {kMessageTypeNotCompatibleWithState, "message_type_not_compatible_with_state",
     "The message type is not expected now"},
    {kIeNotImplemented, "ie_not_implemented", "An information element is unknown"},
    {kConditionalIeError, "conditional_ie_error", "A conditional information element is wrong"},
    {kMessageNotCompatibleWithState, "message_not_compatible_with_state",
     "The message is not expected now"},
    {kProtocolErrorUnspecified, "protocol_error_unspecified", "Some other protocol error"},
    {kApnRestrictionIncompatible, "apn_restriction_incompatible",
     "The APN cannot be used beside the UE's other connections"},
    {kMultipleAccessesNotAllowed, "multiple_accesses_not_allowed",
     "The connection cannot use several accesses at once"},
});

const CauseInfo* Find(int64_t number) {
  const auto* found = std::lower_bound(
      kCauses.begin(), kCauses.end(), number,
      [](const CauseInfo& info, int64_t wanted) { return Number(info.cause) < wanted; });
  return found != kCauses.end() && Number(found->cause) == number ? found : nullptr;
}

}  // namespace

std::span<const CauseInfo> AllCauses() { return kCauses; }

std::optional<Cause> CauseFromNumber(int64_t number) {
  const CauseInfo* info = Find(number);
  if (info == nullptr) return std::nullopt;
  return info->cause;
}

std::string Describe(Cause cause) {
  const CauseInfo* info = Find(Number(cause));
  if (info == nullptr) return absl::StrFormat("#%d", Number(cause));
  return absl::StrFormat("#%d %s", Number(cause), info->name);
}

}  // namespace esm::nas
