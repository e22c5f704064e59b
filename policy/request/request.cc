#include "policy/request/request.h"

#include <algorithm>
#include <string_view>

#include "absl/strings/str_format.h"
#include "nas/apn.h"
#include "nas/tft.h"
#include "policy/api/values.h"
#include "policy/gate/inclusion.h"
#include "policy/model/gtpv2.h"

namespace esm::policy {
namespace {

constexpr uint32_t kMaxOctet = 255;
constexpr std::string_view kNotAnApn = "must be at most 99 printable ASCII characters";
constexpr std::string_view kNotInEnum = "is not a value of its enum";

// The value is left out: it may be a subscriber's identity, or not be text at all.
absl::Status Invalid(std::string_view field, std::string_view fault) {
  return absl::InvalidArgumentError(absl::StrFormat("%s: %s", field, fault));
}

absl::Status Within(std::string_view field, int index, const absl::Status& status) {
  return absl::InvalidArgumentError(absl::StrFormat("%s[%d].%s", field, index, status.message()));
}

bool IsApnOrEmpty(const std::string& apn) { return apn.empty() || nas::IsReadableApn(apn); }

bool IsPdnType(int type) { return type != v1::PDN_TYPE_UNSPECIFIED && v1::PdnType_IsValid(type); }

absl::Status CheckSubscribedApn(const v1::SubscribedApn& entry) {
  if (entry.apn().empty()) return Invalid("apn", "is required; the wildcard is \"*\"");
  if (!nas::IsReadableApn(entry.apn())) return Invalid("apn", kNotAnApn);
  if (!std::ranges::all_of(entry.pdn_types(), IsPdnType)) {
    return Invalid("pdn_types", "has a value that is no PDN type");
  }
  return absl::OkStatus();
}

absl::Status CheckUeContext(const v1::DecideRequest& source) {
  const v1::Subscription& subscription = source.subscription();
  if (!IsApnOrEmpty(subscription.default_apn())) {
    return Invalid("subscription.default_apn", kNotAnApn);
  }
  if (!IsApnOrEmpty(subscription.default_non_ip_apn())) {
    return Invalid("subscription.default_non_ip_apn", kNotAnApn);
  }
  if (!IsApnOrEmpty(subscription.default_ethernet_apn())) {
    return Invalid("subscription.default_ethernet_apn", kNotAnApn);
  }
  if (subscription.no_apns() && !subscription.apns().empty()) {
    return Invalid("subscription.no_apns", "must not be set beside `apns`");
  }
  for (int i = 0; i < subscription.apns_size(); ++i) {
    const absl::Status status = CheckSubscribedApn(subscription.apns(i));
    if (!status.ok()) return Within("subscription.apns", i, status);
  }
  for (int i = 0; i < source.connections_size(); ++i) {
    const absl::Status status = CheckConnection(source.connections(i));
    if (!status.ok()) return Within("connections", i, status);
  }
  for (const uint32_t pti : source.active_ptis()) {
    if (pti > kMaxOctet) return Invalid("active_ptis", "must be at most 255");
  }
  return CheckAccess(source.access());
}

absl::Status CheckGatewayCause(const v1::Failure& failure, const nas::Uplink& message) {
  const uint32_t cause = failure.gtpv2_cause();
  if (cause >= gtpv2::kFirstRefusal && cause <= kMaxOctet) return absl::OkStatus();
  if (!gtpv2::Accepts(cause)) {
    return Invalid("failure.gtpv2_cause", "must be a refusal (64 to 255), or 16, 18 or 19");
  }
  if (message.procedure != nas::Procedure::kPdnConnectivity) {
    return Invalid("failure.gtpv2_cause", "16, 18 and 19 answer only a PDN connectivity request");
  }
  if (cause == gtpv2::kRequestAccepted) {
    return IsPdnType(failure.granted_pdn_type())
               ? absl::OkStatus()
               : Invalid("failure.gtpv2_cause", "16 is an acceptance, and needs granted_pdn_type");
  }
  if (failure.granted_pdn_type() != v1::PDN_TYPE_IPV4 &&
      failure.granted_pdn_type() != v1::PDN_TYPE_IPV6) {
    return Invalid("failure.granted_pdn_type",
                   "must be IPv4 or IPv6, since GTPv2 causes 18 and 19 accept with one of them");
  }
  return absl::OkStatus();
}

absl::Status CheckFailure(const v1::Failure& failure, const nas::Uplink& message) {
  if (failure.pgw_back_off_time().seconds() < 0 || failure.pgw_back_off_time().nanos() < 0) {
    return Invalid("failure.pgw_back_off_time", "must not be negative");
  }
  switch (failure.kind_case()) {
    case v1::Failure::kGtpv2Cause: return CheckGatewayCause(failure, message);
    case v1::Failure::kEsmCause: {
      const auto cause = nas::CauseFromNumber(failure.esm_cause());
      if (!cause) return Invalid("failure.esm_cause", "is not a cause of TS 24.301 9.9.4.4");
      if (const auto ban = CauseBan(*cause)) return Invalid("failure.esm_cause", ban->reason);
      return absl::OkStatus();
    }
    case v1::Failure::kTimeout:
      if (failure.timeout() != v1::TIMEOUT_UNSPECIFIED && v1::Timeout_IsValid(failure.timeout())) {
        return absl::OkStatus();
      }
      return Invalid("failure.timeout", "must say which timer ran out");
    case v1::Failure::KIND_NOT_SET: break;
  }
  return Invalid("failure", "needs one of gtpv2_cause, esm_cause and timeout");
}

// A value that the wire could hold is the UE's fault, and gets a verdict. These are the others.
absl::Status CheckTypedForm(const v1::EsmRequest& typed) {
  if (typed.procedure() == v1::PROCEDURE_UNSPECIFIED || !v1::Procedure_IsValid(typed.procedure())) {
    return Invalid("request.procedure", "must name one of the four procedures");
  }
  if (typed.pti() > kMaxOctet) return Invalid("request.pti", "must be at most 255");
  if (typed.qci() > kMaxOctet) return Invalid("request.qci", "must be at most 255");
  if (typed.eps_bearer_id() > nas::kMaxBearerId) {
    return Invalid("request.eps_bearer_id", "must be at most 15");
  }
  return absl::OkStatus();
}

nas::Uplink ReadTypedForm(const v1::EsmRequest& typed) {
  nas::Uplink message;
  message.kind = nas::UplinkKind::kRequest;
  message.procedure = static_cast<nas::Procedure>(typed.procedure());
  message.pti = typed.pti();
  message.in_attach = typed.in_attach();
  message.low_priority = typed.low_priority();
  if (message.procedure == nas::Procedure::kPdnConnectivity) {
    const bool initial = typed.request_type() == v1::REQUEST_TYPE_UNSPECIFIED;
    nas::SetConnectivityTypes(typed.pdn_type(),
                              initial ? v1::REQUEST_TYPE_INITIAL : typed.request_type(), message);
    // An MME may have kept the value of the IE, with its labels, in place of dotted text.
    message.apn = IsApnOrEmpty(typed.apn()) ? typed.apn() : nas::ReadApn(typed.apn());
    message.apn_unreadable = message.apn.empty() && !typed.apn().empty();
    message.esm_information_transfer = typed.esm_information_transfer();
    return message;
  }
  nas::SetBearerId(typed.eps_bearer_id(), message);
  message.qci = typed.qci();
  message.traffic_flow_aggregate = typed.traffic_flow_aggregate();
  if (message.procedure == nas::Procedure::kBearerResourceModification &&
      typed.esm_cause() != v1::ESM_CAUSE_UNSPECIFIED) {
    message.cause =
        nas::CauseFromNumber(typed.esm_cause()).value_or(nas::Cause::kProtocolErrorUnspecified);
  }
  return message;
}

// 6.6.1.2.4.
void MergeInformationResponse(Request& request) {
  nas::Uplink& message = request.message;
  request.information_missing = message.esm_information_transfer;
  if (request.source->esm_information_response().empty()) return;

  nas::Uplink information = nas::ReadUplink(request.source->esm_information_response());
  // 7.3.1 e, 7.3.2 e.
  request.information_unusable = information.kind != nas::UplinkKind::kInformationResponse ||
                                 information.pti != message.pti ||
                                 information.header_bearer_id != 0;
  if (request.information_unusable) return;
  request.information_missing = false;
  if (!information.apn.empty()) message.apn = std::move(information.apn);
  message.apn_unreadable |= information.apn_unreadable;
}

void ReadContext(Request& request) {
  const nas::Uplink& message = request.message;
  if (message.procedure == nas::Procedure::kPdnConnectivity) {
    MergeInformationResponse(request);
    return;
  }
  // 6.5.2.6, 6.5.3.6: only a modification may name a dedicated bearer.
  const v1::PdnConnection* connection = FindBearer(*request.source, message.bearer_id);
  if (connection != nullptr && (connection->default_bearer_id() == message.bearer_id ||
                                message.procedure == nas::Procedure::kBearerResourceModification)) {
    request.connection = connection;
  }
}

// Such a message comes later in an attach, and not inside the ATTACH REQUEST.
bool FollowsTheRequest(nas::UplinkKind kind) {
  return kind == nas::UplinkKind::kInformationResponse || kind == nas::UplinkKind::kOther;
}

absl::Status ReadIdentities(Request& request) {
  const v1::DecideRequest& source = *request.source;
  const bool well_formed =
      request.message.kind == nas::UplinkKind::kRequest && request.message.fault.empty();
  // A UE with no USIM may still make an emergency call.
  const bool needs_imsi =
      well_formed && !request.emergency() && !source.access().attached_for_emergency();
  if (needs_imsi || !source.imsi().empty()) {
    const absl::StatusOr<nas::Digits> imsi = ReadImsi(source.imsi());
    if (!imsi.ok()) return imsi.status();
    request.imsi = *imsi;
  }
  if (!source.imei().empty()) {
    request.imei = nas::ParseImei(source.imei());
    if (!request.imei) return Invalid("imei", "must be 14 to 16 digits");
    request.imei_tac = request.imei->Prefix(nas::kImeiTacSize);
  }
  request.serving_plmn = nas::ParsePlmn(source.access().serving_plmn());
  return absl::OkStatus();
}

}  // namespace

bool Request::emergency() const {
  return nas::IsEmergency(message.request_type) ||
         (connection != nullptr && connection->emergency());
}

bool Request::high_priority_access() const {
  return source->access().establishment_cause() == v1::ESTABLISHMENT_CAUSE_HIGH_PRIORITY_ACCESS;
}

bool Request::releases() const {
  // 6.5.4.2 marks a release by the cause, which a UE could also put on a request for more.
  return message.procedure == nas::Procedure::kPdnDisconnect ||
         (message.cause && !nas::BringsFilters(message.traffic_flow_aggregate));
}

bool Request::only_reports() const {
  return message.procedure == nas::Procedure::kBearerResourceModification && message.qci == 0 &&
         nas::IsPlaceholder(message.traffic_flow_aggregate);
}

absl::StatusOr<Request> ReadRequest(const v1::DecideRequest& source) {
  Request request{.source = &source};
  switch (source.message_case()) {
    case v1::DecideRequest::kNasPdu: request.message = nas::ReadUplink(source.nas_pdu()); break;
    case v1::DecideRequest::kRequest:
      if (absl::Status status = CheckTypedForm(source.request()); !status.ok()) return status;
      request.message = ReadTypedForm(source.request());
      break;
    case v1::DecideRequest::MESSAGE_NOT_SET:
      return Invalid("message", "one of nas_pdu and request is required");
  }
  if (source.in_attach() && !FollowsTheRequest(request.message.kind)) {
    request.message.in_attach = true;
  }
  if (request.message.kind == nas::UplinkKind::kRequest) ReadContext(request);

  absl::Status status = ReadIdentities(request);
  if (status.ok()) status = CheckUeContext(source);
  if (status.ok() && source.has_failure()) status = CheckFailure(source.failure(), request.message);
  if (!status.ok()) return status;
  return request;
}

UeCircumstances CircumstancesOf(const Request& request) {
  const v1::Access& access = request.source->access();
  return {.in_attach = request.message.in_attach,
          .unprotected = access.unprotected(),
          .emergency = request.emergency(),
          .high_priority_access = request.high_priority_access(),
          .low_priority = request.message.low_priority,
          .release = access.has_ue_release() ? std::optional(access.ue_release()) : std::nullopt,
          // 6.6.1.2.2: the MME asks for it only under security.
          .secured = !request.source->esm_information_response().empty()};
}

v1::EsmRequest TypedForm(const nas::Uplink& message) {
  v1::EsmRequest typed;
  typed.set_procedure(static_cast<v1::Procedure>(message.procedure));
  typed.set_pti(message.pti);
  typed.set_apn(message.apn);
  if (message.pdn_type) {
    typed.set_pdn_type(static_cast<v1::PdnType>(*message.pdn_type));
    typed.set_request_type(static_cast<v1::RequestType>(message.request_type));
  }
  typed.set_low_priority(message.low_priority);
  typed.set_in_attach(message.in_attach);
  typed.set_eps_bearer_id(message.bearer_id);
  typed.set_qci(message.qci);
  typed.set_traffic_flow_aggregate(std::string(message.traffic_flow_aggregate));
  typed.set_esm_information_transfer(message.esm_information_transfer);
  if (message.cause) typed.set_esm_cause(ToApi(*message.cause));
  return typed;
}

absl::StatusOr<nas::Digits> ReadImsi(const std::string& imsi) {
  if (const auto digits = nas::ParseImsi(imsi)) return *digits;
  return Invalid("imsi", imsi.empty() ? "is required" : "must be 6 to 15 digits");
}

absl::Status CheckAccess(const v1::Access& access) {
  if (!v1::EstablishmentCause_IsValid(access.establishment_cause())) {
    return Invalid("access.establishment_cause", kNotInEnum);
  }
  if (!v1::Rat_IsValid(access.rat())) return Invalid("access.rat", kNotInEnum);
  if (!access.serving_plmn().empty() && !nas::ParsePlmn(access.serving_plmn())) {
    return Invalid("access.serving_plmn", "must be MCC and MNC, as 001-01 or 00101");
  }
  if (access.tracking_area_code() > UINT16_MAX) {
    return Invalid("access.tracking_area_code", "must be at most 65535");
  }
  return absl::OkStatus();
}

absl::Status CheckConnection(const v1::PdnConnection& connection) {
  constexpr uint32_t kStrictestRestriction = 4;
  if (!IsApnOrEmpty(connection.apn())) return Invalid("apn", kNotAnApn);
  if (!IsApnOrEmpty(connection.activation_apn())) return Invalid("activation_apn", kNotAnApn);
  if (!v1::PdnType_IsValid(connection.pdn_type())) return Invalid("pdn_type", kNotInEnum);
  if (connection.default_bearer_id() > nas::kMaxBearerId) {
    return Invalid("default_bearer_id", "must be at most 15");
  }
  for (const uint32_t id : connection.dedicated_bearer_ids()) {
    if (id == 0 || id > nas::kMaxBearerId) {
      return Invalid("dedicated_bearer_ids", "must be 1 to 15");
    }
  }
  if (connection.apn_restriction() > kStrictestRestriction) {
    return Invalid("apn_restriction", "must be 0 to 4");
  }
  return absl::OkStatus();
}

const v1::PdnConnection* FindBearer(const v1::DecideRequest& source, uint32_t bearer_id) {
  if (bearer_id == 0) return nullptr;
  for (const v1::PdnConnection& connection : source.connections()) {
    if (connection.default_bearer_id() == bearer_id ||
        std::ranges::count(connection.dedicated_bearer_ids(), bearer_id) > 0) {
      return &connection;
    }
  }
  return nullptr;
}

}  // namespace esm::policy
