// The answer when the MME went ahead and failed.
#include "policy/api/proto_time.h"
#include "policy/gate/exemption.h"
#include "policy/steps/steps.h"

namespace esm::policy {
namespace {

using enum nas::Cause;

constexpr uint32_t kRequestAccepted = 16;
constexpr uint32_t kNewPdnTypeByPreference = 18;
constexpr uint32_t kNewPdnTypeBySingleAddress = 19;
constexpr uint32_t kPdnTypeNotSupported = 83;
constexpr uint32_t kApnCongestion = 113;

// TS 29.274 annex C, with the first cause where it lists several.
nas::Cause StandardCause(uint32_t gtpv2_cause, const nas::Uplink& message) {
  switch (gtpv2_cause) {
    case 64:
      return nas::IsHandover(message.request_type) ? kPdnConnectionDoesNotExist
                                                   : kRejectedByGateway;
    case 68:
    case kPdnTypeNotSupported: return kServiceOptionNotSupported;
    case 72:
    case 100: return kServiceOptionOutOfOrder;
    // For 73 and 91 the annex lists #34 first, but only #26 starts T3396.
    case 73:
    case 91:
    case 84:
    case kApnCongestion:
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

// Sets the grant to that of the accept which sent the MME to the gateway.
void RecallGrant(Case& c) {
  if (c.outcome.apn == nullptr || ChoosePdnType(c)) c.grant = {c.message().pdn_type};
}

// 6.2.2.
void GrantWhatGatewayGave(Case& c) {
  const v1::Failure& failure = c.source().failure();
  const auto given = static_cast<nas::PdnType>(failure.granted_pdn_type());
  c.outcome.check = Check::kGatewayCause;
  c.Explain("gateway_cause: GTPv2 cause %d accepts with %s", failure.gtpv2_cause(),
            nas::Name(given));
  if (failure.gtpv2_cause() == kRequestAccepted) {
    RecallGrant(c);
    if (c.grant.pdn_type == given) return;
  }
  c.grant = {given};
  if (failure.gtpv2_cause() == kNewPdnTypeBySingleAddress) {
    c.grant.cause = kSingleAddressBearersOnlyAllowed;
  } else if (given == nas::PdnType::kIpv4 || given == nas::PdnType::kIpv6) {
    c.grant.cause = given == nas::PdnType::kIpv4 ? kIpv4OnlyAllowed : kIpv6OnlyAllowed;
  }
}

// Annex C offers #32, #50 and #51, and #32 would block the other IP version too (6.5.1.4.3).
nas::Cause CauseForRefusedPdnType(Case& c) {
  using enum nas::PdnType;
  if (!c.Is(nas::Procedure::kPdnConnectivity)) return kServiceOptionNotSupported;
  RecallGrant(c);
  const auto allowed = c.outcome.apn != nullptr ? AllowedPdnTypes(c) : c.subscribed;
  if (c.grant.pdn_type == kIpv4 && allowed.Contains(kIpv6)) return kIpv6OnlyAllowed;
  if (c.grant.pdn_type == kIpv6 && allowed.Contains(kIpv4)) return kIpv4OnlyAllowed;
  return kServiceOptionNotSupported;
}

// TS 29.274 7.2.2.
void NoteApnCongestion(Case& c) {
  const v1::Failure& failure = c.source().failure();
  if (failure.has_pgw_back_off_time() && c.outcome.apn != nullptr &&
      c.outcome.apn->follow_gateway_back_off && c.state.congestion != nullptr &&
      !c.source().dry_run()) {
    c.state.congestion->NoteGatewayBackOff(
        c.apn, c.moment.now + std::min(FromProto(failure.pgw_back_off_time()), kLongestT3396));
  }
}

Finding MapGatewayCause(Case& c) {
  const uint32_t gtpv2_cause = c.source().failure().gtpv2_cause();
  if (gtpv2_cause == kRequestAccepted || gtpv2_cause == kNewPdnTypeByPreference ||
      gtpv2_cause == kNewPdnTypeBySingleAddress) {
    GrantWhatGatewayGave(c);
    return std::nullopt;
  }
  Objection objection{Check::kGatewayCause, StandardCause(gtpv2_cause, c.message()),
                      "the gateway refused (TS 29.274 annex C)"};
  if (gtpv2_cause == kPdnTypeNotSupported) objection.cause = CauseForRefusedPdnType(c);
  if (const auto own = c.policy.gtpv2_causes.find(gtpv2_cause);
      own != c.policy.gtpv2_causes.end()) {
    objection.cause = own->second;
    objection.reason = "the gateway refused, and gtpv2_causes maps its cause";
  }
  objection.at_least = FromProto(c.source().failure().pgw_back_off_time());
  if (gtpv2_cause != kApnCongestion) return objection;

  NoteApnCongestion(c);
  if (PassesCongestion(c.message().procedure) && objection.cause == kInsufficientResources) {
    return Objection{Check::kGatewayCause, kRejectedByGateway,
                     "APN congestion holds back no modification or disconnect (6.5.4.4.1)"};
  }
  return objection;
}

}  // namespace

Finding MapFailure(Case& c) {
  const v1::Failure& failure = c.source().failure();
  if (failure.has_gtpv2_cause()) return MapGatewayCause(c);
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

}  // namespace esm::policy
