#include "client/messages/builder.h"

#include <array>
#include <variant>

#include "client/esmclient.h"
#include "client/messages/request.h"
#include "nas/digits.h"

namespace esm::client {
namespace {

// TS 36.413 9.2.3.8, TS 24.008 10.5.1.3. The result is no PLMN if a half-octet is no digit.
std::string PlmnText(const uint8_t* octets, PlmnCoding coding) {
  std::string text;
  for (int i = 0; i < 6; ++i) text += "0123456789abcdef"[octets[i / 2] >> (i % 2 * 4) & 0xF];
  const char fourth = text[3];
  if (fourth == 'f' || coding == PlmnCoding::kNas) text.erase(3, 1);
  if (fourth != 'f' && coding == PlmnCoding::kNas) text += fourth;
  return text;
}

// TS 29.274 8.87. No timer of a reject is longer than the longest finite one.
int64_t EpcTimerSeconds(uint8_t octet) {
  constexpr std::array<int64_t, 7> kUnits = {2, 60, 600, 3600, 36000, 60, 60};
  constexpr uint8_t kMaxCount = 0x1F;
  const size_t unit = octet >> 5;
  return unit < kUnits.size() ? kUnits[unit] * (octet & kMaxCount) : kUnits[4] * kMaxCount;
}

}  // namespace

void Builder::Fail(std::string_view name, std::string_view fault) {
  status_.Update(absl::InvalidArgumentError(std::string(name) + ": " + std::string(fault)));
}

template <typename Message>
Message& Builder::As(std::string_view fact) {
  if (auto* message = std::get_if<Message>(&call_->request)) return *message;
  Fail(fact, "does not apply to this kind of request");
  return discarded_.emplace<Message>();
}

v1::Access& Builder::Access() {
  if (auto* shed = std::get_if<v1::ShedConnectionRequest>(&call_->request)) {
    return *shed->mutable_access();
  }
  if (auto* mobility = std::get_if<v1::DecideMobilityRequest>(&call_->request)) {
    return *mobility->mutable_access();
  }
  return *Esm("access").mutable_access();
}

v1::PdnConnection& Builder::LatestConnection(std::string_view fact) {
  auto* shed = std::get_if<v1::ShedConnectionRequest>(&call_->request);
  if (shed != nullptr && shed->has_connection()) return *shed->mutable_connection();
  auto* esm = std::get_if<v1::DecideRequest>(&call_->request);
  if (esm != nullptr && !esm->connections().empty()) return *esm->mutable_connections()->rbegin();
  Fail(fact, "must follow esmc_add_connection()");
  return *discarded_.emplace<v1::ShedConnectionRequest>().mutable_connection();
}

std::string Builder::Bytes(std::string_view name, const uint8_t* data, size_t size) {
  if (data == nullptr && size != 0) {
    Fail(name, "is NULL, but its length is not zero");
  } else if (size > kLargestRequest) {
    Fail(name, "is larger than 64 KiB");
  } else {
    return {data, data + size};
  }
  return "";
}

void Builder::StartEsm(const char* imsi, const uint8_t* pdu, size_t size) {
  auto& request = call_->request.emplace<v1::DecideRequest>();
  request.set_imsi(AsciiText(imsi));
  request.set_nas_pdu(Bytes("nas_pdu", pdu, size));
}

void Builder::StartMobility(uint32_t procedure, uint32_t overload) {
  auto& request = call_->request.emplace<v1::DecideMobilityRequest>();
  request.set_procedure(static_cast<v1::MobilityProcedure>(procedure));
  request.set_overload(static_cast<v1::Overload>(overload));
}

void Builder::StartShed(const char* imsi) {
  call_->request.emplace<v1::ShedConnectionRequest>().set_imsi(AsciiText(imsi));
}

void Builder::StartClear(const char* imsi, const char* apn) {
  auto& request = call_->request.emplace<v1::ClearBackOffRequest>();
  request.set_imsi(AsciiText(imsi));
  request.set_apn(AsciiText(apn));
}

void Builder::StartFollowUp(const Call* earlier) {
  if (earlier == nullptr || !std::holds_alternative<v1::DecideRequest>(earlier->request)) {
    return Fail("earlier", "is not the answer to an ESM request");
  }
  call_->request = earlier->request;
  is_follow_up_ = true;
  Esm("failure").clear_failure();
}

void Builder::SetFlags(uint32_t flags) {
  for (uint32_t flag = 1; flag != 0; flag <<= 1) {
    if ((flags & flag) != 0) SetFlag(flag);
  }
}

void Builder::SetFlag(uint32_t flag) {
  using Mobility = v1::DecideMobilityRequest;
  using Shed = v1::ShedConnectionRequest;
  auto* mobility = std::get_if<Mobility>(&call_->request);
  auto* shed = std::get_if<Shed>(&call_->request);
  switch (flag) {
    case ESMC_UNPROTECTED: return Access().set_unprotected(true);
    case ESMC_ATTACHED_FOR_EMERGENCY: return Access().set_attached_for_emergency(true);
    case ESMC_REGISTRATION_WITHOUT_PDN: return Access().set_registration_without_pdn(true);
    case ESMC_MPS_PRIORITY:
      if (mobility != nullptr) return mobility->set_mps_priority(true);
      if (shed != nullptr) return shed->set_mps_priority(true);
      return Esm("mps_priority").mutable_subscription()->set_mps_priority(true);
    case ESMC_DRY_RUN:
      if (shed != nullptr) return shed->set_dry_run(true);
      return Esm("dry_run").set_dry_run(true);
    case ESMC_IN_ATTACH: return Esm("in_attach").set_in_attach(true);
    case ESMC_NO_APNS: return Esm("no_apns").mutable_subscription()->set_no_apns(true);
    case ESMC_HANDOVER_SOURCE_UNKNOWN:
      return Esm("handover_source_unknown").set_handover_source_unknown(true);
    case ESMC_EXPLAIN: return Esm("explain").set_explain(true);
    case ESMC_LOW_PRIORITY: return As<Mobility>("low_priority").set_low_priority(true);
    case ESMC_EMERGENCY: return As<Mobility>("emergency").set_emergency(true);
    case ESMC_PAGING_RESPONSE: return As<Mobility>("paging_response").set_paging_response(true);
    case ESMC_REPORTS_UNAVAILABILITY:
      return As<Mobility>("reports_unavailability").set_reports_unavailability(true);
    case ESMC_CONNECTED_MODE: return As<Mobility>("connected_mode").set_connected_mode(true);
    case ESMC_LAST_CONNECTION: return As<Shed>("last_connection").set_last_connection(true);
    case ESMC_IDLE: return As<Shed>("idle").set_idle(true);
    case ESMC_CONNECTION_EMERGENCY: return LatestConnection("emergency").set_emergency(true);
    case ESMC_CONNECTION_LOW_PRIORITY:
      return LatestConnection("low_priority").set_low_priority(true);
    default: return Fail("flags", "has one that this version of the library does not know");
  }
}

void Builder::SetImei(const char* imei) {
  v1::DecideRequest& request = Esm("imei");
  const std::string text = AsciiText(imei);
  if (text.empty() || nas::ParseImeiTac(text)) return request.set_imei(text);
  call_->warnings.emplace_back("imei: left out, since it is not 14 to 16 digits");
}

void Builder::SetInformationResponse(const uint8_t* pdu, size_t size) {
  constexpr std::string_view kName = "esm_information_response";
  Esm(kName).set_esm_information_response(Bytes(kName, pdu, size));
}

void Builder::SetS1apCause(int cause) {
  v1::Access& access = Access();
  if (cause < 0) return;
  if (cause < v1::EstablishmentCause_MAX) {
    return access.set_establishment_cause(static_cast<v1::EstablishmentCause>(cause + 1));
  }
  call_->warnings.push_back("establishment_cause: left out, since " + std::to_string(cause) +
                            " is not known");
}

void Builder::SetTai(const uint8_t* plmn, PlmnCoding coding, uint16_t tracking_area_code) {
  if (plmn == nullptr) return Fail("plmn", "is NULL");
  v1::Access& access = Access();
  access.set_tracking_area_code(tracking_area_code);
  const std::string text = PlmnText(plmn, coding);
  if (nas::ParsePlmn(text)) return access.set_serving_plmn(text);
  call_->warnings.push_back("serving_plmn: left out, since " + text + " is not all digits");
}

void Builder::SetRat(uint32_t rat) { Access().set_rat(static_cast<v1::Rat>(rat)); }

void Builder::SetUeRelease(uint32_t release) { Access().set_ue_release(release); }

void Builder::AddSubscribedApn(const char* apn, int pdn_type, bool is_default) {
  v1::Subscription& subscription = *Esm("subscription").mutable_subscription();
  v1::SubscribedApn& entry = *subscription.add_apns();
  entry.set_apn(AsciiText(apn));
  switch (pdn_type) {
    case ESMC_S6A_ANY: break;
    case ESMC_S6A_IPV4: entry.add_pdn_types(v1::PDN_TYPE_IPV4); break;
    case ESMC_S6A_IPV6: entry.add_pdn_types(v1::PDN_TYPE_IPV6); break;
    case ESMC_S6A_IPV4V6: entry.add_pdn_types(v1::PDN_TYPE_IPV4V6); break;
    case ESMC_S6A_IPV4_OR_IPV6: entry.set_ipv4_or_ipv6(true); break;
    case ESMC_S6A_NON_IP: entry.add_pdn_types(v1::PDN_TYPE_NON_IP); break;
    case ESMC_S6A_ETHERNET: entry.add_pdn_types(v1::PDN_TYPE_ETHERNET); break;
    default:
      call_->warnings.push_back("subscription: any PDN type counts as subscribed, since " +
                                std::to_string(pdn_type) + " is not known");
  }
  if (!is_default) return;
  if (pdn_type == ESMC_S6A_NON_IP) return subscription.set_default_non_ip_apn(entry.apn());
  if (pdn_type == ESMC_S6A_ETHERNET) return subscription.set_default_ethernet_apn(entry.apn());
  subscription.set_default_apn(entry.apn());
}

void Builder::SetBarring(uint32_t mask) {
  Esm("subscription").mutable_subscription()->set_operator_determined_barring(mask);
}

void Builder::AddConnection(const char* apn, const char* activation_apn, uint32_t pdn_type,
                            uint32_t default_bearer_id) {
  auto* shed = std::get_if<v1::ShedConnectionRequest>(&call_->request);
  if (shed != nullptr && shed->has_connection()) Fail("connection", "only one can be shed at once");
  v1::PdnConnection& connection =
      shed != nullptr ? *shed->mutable_connection() : *Esm("connections").add_connections();
  connection.set_apn(AsciiText(apn));
  connection.set_activation_apn(AsciiText(activation_apn));
  connection.set_pdn_type(static_cast<v1::PdnType>(pdn_type));
  connection.set_default_bearer_id(default_bearer_id);
}

void Builder::AddDedicatedBearer(uint32_t bearer_id) {
  LatestConnection("dedicated_bearer_ids").add_dedicated_bearer_ids(bearer_id);
}

void Builder::SetApnRestriction(uint32_t restriction) {
  LatestConnection("apn_restriction").set_apn_restriction(restriction);
}

void Builder::AddActivePti(uint8_t pti) { Esm("active_ptis").add_active_ptis(pti); }

void Builder::SetGatewayCause(uint8_t cause) {
  Esm("failure").mutable_failure()->set_gtpv2_cause(cause);
}

void Builder::SetPgwBackOff(uint8_t epc_timer) {
  Esm("failure").mutable_failure()->mutable_pgw_back_off_time()->set_seconds(
      EpcTimerSeconds(epc_timer));
}

// TS 29.274 8.34 leaves no gap after the IP types, and NAS does.
void Builder::SetGatewayPdnType(uint8_t pdn_type) {
  const int type = pdn_type & 0x07;
  Esm("failure").mutable_failure()->set_granted_pdn_type(
      static_cast<v1::PdnType>(type > v1::PDN_TYPE_IPV4V6 ? type + 1 : type));
}

void Builder::SetTimeout(uint32_t timeout) {
  Esm("failure").mutable_failure()->set_timeout(static_cast<v1::Timeout>(timeout));
}

void Builder::SetEsmCause(uint32_t cause) {
  Esm("failure").mutable_failure()->set_esm_cause(static_cast<v1::EsmCause>(cause));
}

absl::Status Builder::Finish() {
  if (is_follow_up_ && !Esm("failure").has_failure()) {
    Fail("failure", "a follow-up needs the gateway's cause, a timeout or an ESM cause");
  }
  const size_t size =
      std::visit([](const auto& any) { return any.ByteSizeLong(); }, call_->request);
  if (size > kLargestRequest) Fail("request", "is larger than 64 KiB");
  return status_;
}

}  // namespace esm::client
