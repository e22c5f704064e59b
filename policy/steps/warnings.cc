// What the caller should know of its own request: facts that are missing, unusable or not used.
// None is an error, since the UE is owed an answer all the same.
#include <algorithm>
#include <array>

#include "nas/apn.h"
#include "policy/api/proto_time.h"
#include "policy/steps/steps.h"

namespace esm::policy {
namespace {

// The decision ended at clause 7, and looked at nothing but the message.
bool IsProtocolFault(Check check, v1::Verdict verdict) {
  constexpr std::array kProtocolChecks = {
      Check::kNotARequest,         Check::kUnexpectedMessage,           Check::kInvalidPti,
      Check::kInvalidHeaderBearer, Check::kInvalidMandatoryInformation, Check::kPtiInUse};
  return verdict != v1::VERDICT_ACCEPT && std::ranges::count(kProtocolChecks, check) > 0;
}

// A fault that is put down to the UE may be the caller's.
void WarnOfBlame(const Case& c, Check check) {
  if (check == Check::kPtiInUse) {
    if (c.source().has_failure() || !c.source().esm_information_response().empty()) {
      c.notes.Warn("active_ptis: leave out the PTI of the request itself");
    }
  } else if (c.message().says_ciphered) {
    c.notes.Warn("nas_pdu: its security header says ciphered; pass it deciphered, if it is not");
  }
}

// Diameter and GTPv2 number these otherwise than NAS does.
void WarnOfCodes(const Case& c, const v1::EsmRequest& typed) {
  if (typed.pdn_type() == v1::PDN_TYPE_UNSPECIFIED || !v1::PdnType_IsValid(typed.pdn_type())) {
    c.notes.Warn(
        absl::StrFormat("request.pdn_type: %d is no PDN type of 9.9.4.10", typed.pdn_type()));
  }
  if (!v1::RequestType_IsValid(typed.request_type())) {
    c.notes.Warn(absl::StrFormat("request.request_type: %d is no request type of 9.9.4.14",
                                 typed.request_type()));
  }
}

void WarnOfUnreadApn(const Case& c, Check check) {
  if (c.source().access().unprotected() && !c.source().esm_information_response().empty()) {
    c.notes.Warn(
        "access.unprotected: an ESM INFORMATION RESPONSE shows that security mode has completed, "
        "so this UE will discard a plain reject (TS 24.301 4.4.4.2)");
  }
  if (c.request.information_unusable) {
    c.notes.Warn("esm_information_response is not the answer to this request, and was not used");
  }
  if (c.request.information_missing && !c.request.emergency() &&
      check != Check::kEsmInformationTimeout) {
    c.notes.Warn(
        "the UE set the ESM information transfer flag and may have held its APN back; it was "
        "judged without its ESM INFORMATION RESPONSE");
  }
  if (c.message().apn_unreadable) {
    c.notes.Warn("an APN could not be read, and counts as absent (7.7.1)");
  }
}

// A bearer or disconnect request takes its facts from the connection that it names.
void WarnOfConnectionFacts(const Case& c, const Target& target, Check check) {
  if (check == Check::kUnknownBearer &&
      std::ranges::none_of(c.source().connections(), &v1::PdnConnection::default_bearer_id)) {
    c.notes.Warn("connections: none with a default_bearer_id was passed, so no bearer is known");
  }
  const v1::EsmRequest& typed = c.source().request();
  if (c.request.connection != nullptr && !typed.apn().empty() &&
      nas::NormalizeApn(typed.apn()) != target.apn) {
    c.notes.Warn("request.apn was not used: the APN is that of the connection with eps_bearer_id");
  }
  const auto type = nas::RequestTypeFromCode(typed.request_type());
  if (type && nas::IsEmergency(*type) && !c.request.emergency()) {
    c.notes.Warn("request.request_type was not used: set `emergency` on the connection");
  }
  if (!c.source().esm_information_response().empty()) {
    c.notes.Warn("esm_information_response was not used: it goes with a PDN connectivity request");
  }
}

void WarnOfFailureFields(const Case& c, const v1::DecideResponse& response) {
  const v1::Failure& failure = c.source().failure();
  const bool granted = response.verdict() == v1::VERDICT_ACCEPT;
  if (!granted && failure.granted_pdn_type() != v1::PDN_TYPE_UNSPECIFIED) {
    c.notes.Warn("failure.granted_pdn_type was not used: it goes with GTPv2 cause 16, 18 or 19");
  }
  if (FromProto(failure.pgw_back_off_time()) > absl::ZeroDuration() &&
      (failure.has_timeout() || !response.has_back_off())) {
    c.notes.Warn(
        "failure.pgw_back_off_time was not used: it goes with a refusal that may carry a timer");
  }
}

}  // namespace

void AddWarnings(const Case& c, const Target& target, Check check,
                 const v1::DecideResponse& response) {
  const bool connectivity = c.Is(nas::Procedure::kPdnConnectivity);
  if (connectivity && c.source().has_request()) WarnOfCodes(c, c.source().request());
  if (IsProtocolFault(check, response.verdict())) return WarnOfBlame(c, check);
  if (c.message().kind != nas::UplinkKind::kRequest) return;
  if (connectivity) {
    WarnOfUnreadApn(c, check);
  } else {
    WarnOfConnectionFacts(c, target, check);
  }
  if (c.source().has_failure()) WarnOfFailureFields(c, response);
}

}  // namespace esm::policy
