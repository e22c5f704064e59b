// The answer when the MME went ahead and failed.
#include "policy/api/proto_time.h"
#include "policy/gate/gate.h"
#include "policy/model/gtpv2.h"
#include "policy/steps/steps.h"

namespace esm::policy {
namespace {

using enum nas::Cause;

// TS 29.274 annex C, with the first cause where it lists several.
nas::Cause StandardCause(uint32_t gtpv2_cause, const nas::Uplink& message) {
  switch (gtpv2_cause) {
    case 64:
      return nas::IsHandover(message.request_type) ? kPdnConnectionDoesNotExist
                                                   : kRejectedByGateway;
    case 68:
    case gtpv2::kPdnTypeNotSupported: return kServiceOptionNotSupported;
    case 72:
    case gtpv2::kRemotePeerNotResponding: return kServiceOptionOutOfOrder;
    // For 73 and 91 the annex lists #34 first, but only #26 starts T3396.
    case gtpv2::kNoResourcesAvailable:
    case 91:
    case 84:
    case gtpv2::kApnCongestion:
    case 120: return kInsufficientResources;
    case 74:
    case 97: return kSemanticErrorInTft;
    case 75:
    case 98: return kSyntacticalErrorInTft;
    case 76: return kSemanticErrorsInPacketFilters;
    case 77: return kSyntacticalErrorsInPacketFilters;
    case 78: return kMissingOrUnknownApn;
    case 92: return kUserAuthenticationFailed;
    case 93: return kServiceOptionNotSubscribed;
    case 101: return kCollisionWithNetworkRequest;
    case 104: return kApnRestrictionIncompatible;
    case 114: return kBearerHandlingNotSupported;
    case 116: return kMultiplePdnConnectionsNotAllowed;
    case 126: return kMultipleAccessesNotAllowed;
    default: return kRejectedByGateway;
  }
}

// That of the accept which sent the MME to the gateway.
Grant EarlierGrant(const Case& c, const Target& target) {
  if (target.entry != nullptr) {
    if (const auto [objection, grant] = ChoosePdnType(c, target); !objection) return grant;
  }
  return {c.message().pdn_type};
}

// 6.2.2.
Grant WhatGatewayGave(const Case& c, const Target& target) {
  const v1::Failure& failure = c.source().failure();
  const auto given = static_cast<nas::PdnType>(failure.granted_pdn_type());
  c.notes.Explain("gateway_cause: GTPv2 cause %d accepts with %s", failure.gtpv2_cause(),
                  nas::Name(given));
  if (failure.gtpv2_cause() == gtpv2::kRequestAccepted) {
    if (const Grant earlier = EarlierGrant(c, target); earlier.pdn_type == given) return earlier;
  }
  if (failure.gtpv2_cause() == gtpv2::kNewPdnTypeBySingleAddress) {
    return {given, kSingleAddressBearersOnlyAllowed};
  }
  if (given == nas::PdnType::kIpv4) return {given, kIpv4OnlyAllowed};
  if (given == nas::PdnType::kIpv6) return {given, kIpv6OnlyAllowed};
  return {given};
}

// Annex C offers #32, #50 and #51, and #32 would block the other IP version too (6.5.1.4.3).
nas::Cause CauseForRefusedPdnType(const Case& c, const Target& target) {
  using enum nas::PdnType;
  if (!c.Is(nas::Procedure::kPdnConnectivity)) return kServiceOptionNotSupported;
  const Grant grant = EarlierGrant(c, target);
  const auto allowed = target.entry != nullptr ? AllowedPdnTypes(target) : target.subscribed;
  if (grant.pdn_type == kIpv4 && allowed.Contains(kIpv6)) return kIpv6OnlyAllowed;
  if (grant.pdn_type == kIpv6 && allowed.Contains(kIpv4)) return kIpv4OnlyAllowed;
  return kServiceOptionNotSupported;
}

// TS 29.274 7.2.2.
void NoteApnCongestion(const Case& c, const Target& target) {
  const v1::Failure& failure = c.source().failure();
  if (failure.has_pgw_back_off_time() && target.entry != nullptr &&
      target.entry->follow_gateway_back_off && c.state.congestion != nullptr &&
      !c.source().dry_run()) {
    c.state.congestion->NoteGatewayBackOff(
        target.apn, c.moment.now + std::min(FromProto(failure.pgw_back_off_time()), kLongestT3396));
  }
}

Objection MapGatewayCause(const Case& c, const Target& target) {
  const uint32_t gtpv2_cause = c.source().failure().gtpv2_cause();
  Objection objection{Check::kGatewayCause, StandardCause(gtpv2_cause, c.message()),
                      "the gateway refused (TS 29.274 annex C)"};
  if (gtpv2_cause == gtpv2::kPdnTypeNotSupported) {
    objection.cause = CauseForRefusedPdnType(c, target);
  }
  if (const auto own = c.policy.gtpv2_causes.find(gtpv2_cause);
      own != c.policy.gtpv2_causes.end()) {
    objection.cause = own->second;
    objection.reason = "the gateway refused, and gtpv2_causes maps its cause";
  }
  objection.at_least = FromProto(c.source().failure().pgw_back_off_time());
  if (gtpv2_cause != gtpv2::kApnCongestion) return objection;

  NoteApnCongestion(c, target);
  if (PassesCongestion(c.message().procedure) && objection.cause == kInsufficientResources) {
    return Objection{Check::kGatewayCause, kRejectedByGateway,
                     "APN congestion holds back no modification or disconnect (6.5.4.4.1)"};
  }
  return objection;
}

Objection ObjectionTo(const v1::Failure& failure, const Case& c, const Target& target) {
  if (failure.has_gtpv2_cause()) return MapGatewayCause(c, target);
  if (failure.has_esm_cause()) {
    return Objection{.check = Check::kMmeCause,
                     .cause = static_cast<nas::Cause>(failure.esm_cause()),
                     .reason = "the MME chose the cause",
                     .at_least = FromProto(failure.pgw_back_off_time())};
  }
  if (failure.timeout() == v1::TIMEOUT_ESM_INFORMATION) {
    return Objection{Check::kEsmInformationTimeout, kEsmInformationNotReceived,
                     "T3489 ran out (6.5.1.6 c)"};
  }
  return Objection{Check::kGatewayTimeout, kServiceOptionOutOfOrder,
                   "the gateway did not answer, as with GTPv2 cause 100"};
}

}  // namespace

Ruling MapFailure(const Case& c, const Target& target) {
  if (gtpv2::Accepts(c.source().failure().gtpv2_cause())) {
    return {.grant = WhatGatewayGave(c, target), .accepted_by = Check::kGatewayCause};
  }
  return {ObjectionTo(c.source().failure(), c, target)};
}

}  // namespace esm::policy
