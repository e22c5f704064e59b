// Faulty and unexpected messages, in the order of 7.1.
#include <algorithm>

#include "nas/downlink.h"
#include "policy/api/values.h"
#include "policy/steps/steps.h"

namespace esm::policy {
namespace {

using enum nas::Cause;

constexpr uint8_t kReservedPti = 255;

bool IsUsablePti(uint8_t pti) { return pti != 0 && pti != kReservedPti; }

bool IsPtiActive(const Case& c) {
  const auto& active = c.source().active_ptis();
  return std::find(active.begin(), active.end(), c.message().pti) != active.end();
}

void Ignore(Case& c, Check check, std::string_view reason) {
  c.outcome.check = check;
  c.response.set_verdict(v1::VERDICT_IGNORE);
  c.response.add_warnings(absl::StrFormat("the message is ignored: %s", reason));
  c.Explain("%s: %s: send nothing", Name(check), reason);
}

void SendStatus(Case& c, Check check, nas::Cause cause, std::string_view reason) {
  c.outcome.check = check;
  c.response.set_verdict(v1::VERDICT_STATUS);
  c.response.set_esm_cause(ToApi(cause));
  c.response.set_esm_message(
      nas::Write(nas::Status{c.message().header_bearer_id, c.message().pti, cause}));
  c.Explain("%s: %s: ESM STATUS #%d", Name(check), reason, nas::Number(cause));
}

void AnswerInformationResponse(Case& c) {
  constexpr std::string_view kMisplaced =
      "an ESM INFORMATION RESPONSE belongs in esm_information_response, beside its request";
  if (!IsUsablePti(c.message().pti)) {
    Ignore(c, Check::kInvalidPti, "its PTI is unassigned or reserved (7.3.1 e)");
  } else if (!IsPtiActive(c)) {
    SendStatus(c, Check::kInvalidPti, kInvalidPti, "no open procedure has its PTI (7.3.1 e)");
    c.Warn(kMisplaced);
  } else {
    Ignore(c, Check::kNotARequest, kMisplaced);
  }
}

void AnswerOther(Case& c) {
  const nas::Uplink& message = c.message();
  const bool has_bearer = FindBearer(c.source(), message.header_bearer_id) != nullptr;
  if (message.pti == kReservedPti) {
    Ignore(c, Check::kInvalidPti, "its PTI is reserved (7.3.1 f)");
  } else if (message.kind == nas::UplinkKind::kDataTransport && !has_bearer) {
    SendStatus(c, Check::kInvalidHeaderBearer, kInvalidEpsBearerIdentity,
               "the UE has no such bearer (7.3.2 f)");
  } else if (message.kind != nas::UplinkKind::kUnknownType) {
    Ignore(c, Check::kNotARequest, "it is none of the four requests, and is the MME's to handle");
  } else if (message.header_bearer_id != 0 && !has_bearer) {
    Ignore(c, Check::kInvalidHeaderBearer, "the UE has no such bearer (7.3.2 g)");
  } else {
    SendStatus(c, Check::kUnexpectedMessage, kMessageTypeNotImplemented,
               "no UE sends a message of this type (7.4)");
  }
}

}  // namespace

bool AnswerIfNoRequest(Case& c) {
  const nas::Uplink& message = c.message();
  const bool is_request = message.kind == nas::UplinkKind::kRequest;
  if (is_request && (!message.in_attach || c.Is(nas::Procedure::kPdnConnectivity))) return false;
  if (message.in_attach) {
    AnswerAttachWithoutRequest(c);
  } else if (message.kind == nas::UplinkKind::kUnreadable) {
    Ignore(c, Check::kUnreadable, message.fault);
  } else if (message.kind == nas::UplinkKind::kInformationResponse) {
    AnswerInformationResponse(c);
  } else {
    AnswerOther(c);
  }
  return true;
}

Finding CheckProtocol(Case& c) {
  const nas::Uplink& message = c.message();
  if (!IsUsablePti(message.pti)) {
    return Objection{Check::kInvalidPti, kInvalidPti, "the PTI is unassigned or reserved (7.3.1)"};
  }
  if (message.header_bearer_id != 0) {
    return Objection{Check::kInvalidHeaderBearer, kInvalidEpsBearerIdentity,
                     "a request must have no bearer in its header (7.3.2)"};
  }
  if (!message.fault.empty()) {
    return Objection{Check::kInvalidMandatoryInformation, kInvalidMandatoryInformation,
                     message.fault};
  }
  if (IsPtiActive(c)) {
    return Objection{Check::kPtiInUse, kPtiAlreadyInUse, "another procedure has this PTI (B.1)"};
  }
  c.Explain("protocol: a well-formed %s REQUEST", nas::Name(message.procedure));
  return std::nullopt;
}

}  // namespace esm::policy
