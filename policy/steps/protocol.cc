// Faulty and unexpected messages, in the order of 7.1.
#include <algorithm>

#include "nas/downlink.h"
#include "policy/api/values.h"
#include "policy/steps/steps.h"

namespace esm::policy {
namespace {

using enum nas::Cause;

bool IsPtiActive(const Case& c) {
  return std::ranges::count(c.source().active_ptis(), uint32_t{c.message().pti}) > 0;
}

// What is done with a message that is no request.
struct Handling {
  Check check;
  std::string_view reason;
  // Of the ESM STATUS. Empty: the message is ignored.
  std::optional<nas::Cause> cause;
};

Handling HandleInformationResponse(const Case& c) {
  constexpr std::string_view kMisplaced =
      "an ESM INFORMATION RESPONSE belongs in esm_information_response, beside its request";
  if (!nas::IsUsablePti(c.message().pti)) {
    return {Check::kInvalidPti, "its PTI is unassigned or reserved (7.3.1 e)"};
  }
  if (IsPtiActive(c)) return {Check::kNotARequest, kMisplaced};
  c.notes.Warn(kMisplaced);
  return {Check::kInvalidPti, "no open procedure has its PTI (7.3.1 e)", kInvalidPti};
}

Handling Handle(const Case& c) {
  const nas::Uplink& message = c.message();
  if (message.kind == nas::UplinkKind::kUnreadable) return {Check::kUnreadable, message.fault};
  if (message.kind == nas::UplinkKind::kInformationResponse) return HandleInformationResponse(c);
  if (message.pti == nas::kReservedPti) {
    return {Check::kInvalidPti, "its PTI is reserved (7.3.1 f)"};
  }
  const bool has_bearer = FindBearer(c.source(), message.header_bearer_id) != nullptr;
  if (message.kind == nas::UplinkKind::kDataTransport && !has_bearer) {
    return {Check::kInvalidHeaderBearer, "the UE has no such bearer (7.3.2 f)",
            kInvalidEpsBearerIdentity};
  }
  if (message.kind != nas::UplinkKind::kUnknownType) {
    return {Check::kNotARequest, "it is none of the four requests, and is the MME's to handle"};
  }
  if (message.header_bearer_id != 0 && !has_bearer) {
    return {Check::kInvalidHeaderBearer, "the UE has no such bearer (7.3.2 g)"};
  }
  return {Check::kUnexpectedMessage, "no UE sends a message of this type (7.4)",
          kMessageTypeNotImplemented};
}

}  // namespace

bool IsRequest(const nas::Uplink& message) {
  return message.kind == nas::UplinkKind::kRequest &&
         (!message.in_attach || message.procedure == nas::Procedure::kPdnConnectivity);
}

Check AnswerNonRequest(const Case& c, v1::DecideResponse& response) {
  if (c.message().in_attach) return AnswerAttachWithoutRequest(c, response);
  const auto [check, reason, cause] = Handle(c);
  if (cause) {
    response.set_verdict(v1::VERDICT_STATUS);
    response.set_esm_cause(ToApi(*cause));
    response.set_esm_message(
        nas::Write(nas::Status{c.message().header_bearer_id, c.message().pti, *cause}));
    c.notes.Explain("%s: %s: ESM STATUS #%d", Name(check), reason, nas::Number(*cause));
  } else {
    response.set_verdict(v1::VERDICT_IGNORE);
    response.add_warnings(absl::StrFormat("the message is ignored: %s", reason));
    c.notes.Explain("%s: %s: send nothing", Name(check), reason);
  }
  return check;
}

Finding CheckProtocol(const Case& c) {
  const nas::Uplink& message = c.message();
  if (!nas::IsUsablePti(message.pti)) {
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
  c.notes.Explain("protocol: a well-formed %s REQUEST", nas::Name(message.procedure));
  return std::nullopt;
}

}  // namespace esm::policy
