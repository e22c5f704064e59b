// The C boundary of the calls that build a request.
#include "client/esmclient.h"
#include "client/messages/answer.h"
#include "client/messages/builder.h"

namespace {

using esm::client::Builder;
using esm::client::PlmnCoding;

// Only a lack of memory throws.
template <typename Method, typename... Arguments>
void Change(esmc_request* request, Method method, Arguments... arguments) noexcept {
  if (request == nullptr) return;
  try {
    (request->builder.*method)(arguments...);
  } catch (...) {
    request->out_of_memory = true;
  }
}

template <typename Method, typename... Arguments>
esmc_request* Start(Method method, Arguments... arguments) noexcept {
  try {
    auto* request = new esmc_request();
    Change(request, method, arguments...);
    return request;
  } catch (...) {
    return nullptr;
  }
}

}  // namespace

esmc_request* esmc_request_esm(const char* imsi, const uint8_t* pdu, size_t size) {
  return Start(&Builder::StartEsm, imsi, pdu, size);
}

esmc_request* esmc_request_follow_up(const esmc_answer* earlier) {
  const auto* answer = static_cast<const esm::client::Answer*>(earlier);
  return Start(&Builder::StartFollowUp, answer == nullptr ? nullptr : answer->call());
}

esmc_request* esmc_request_mobility(uint32_t procedure, uint32_t overload) {
  return Start(&Builder::StartMobility, procedure, overload);
}

esmc_request* esmc_request_shed(const char* imsi) { return Start(&Builder::StartShed, imsi); }

esmc_request* esmc_request_clear(const char* imsi, const char* apn) {
  return Start(&Builder::StartClear, imsi, apn);
}

void esmc_request_free(esmc_request* request) { delete request; }

void esmc_set_flags(esmc_request* request, uint32_t flags) {
  Change(request, &Builder::SetFlags, flags);
}

void esmc_set_imei(esmc_request* request, const char* imei) {
  Change(request, &Builder::SetImei, imei);
}

void esmc_set_information_response(esmc_request* request, const uint8_t* pdu, size_t size) {
  Change(request, &Builder::SetInformationResponse, pdu, size);
}

void esmc_set_s1ap_cause(esmc_request* request, int cause) {
  Change(request, &Builder::SetS1apCause, cause);
}

void esmc_set_s1ap_tai(esmc_request* request, const void* plmn, uint16_t tac) {
  Change(request, &Builder::SetTai, static_cast<const uint8_t*>(plmn), PlmnCoding::kS1ap, tac);
}

void esmc_set_nas_tai(esmc_request* request, const void* plmn, uint16_t tac) {
  Change(request, &Builder::SetTai, static_cast<const uint8_t*>(plmn), PlmnCoding::kNas, tac);
}

void esmc_set_rat(esmc_request* request, uint32_t rat) { Change(request, &Builder::SetRat, rat); }

void esmc_set_ue_release(esmc_request* request, uint32_t release) {
  Change(request, &Builder::SetUeRelease, release);
}

void esmc_add_subscribed_apn(esmc_request* request, const char* apn, int pdn_type,
                             bool is_default) {
  Change(request, &Builder::AddSubscribedApn, apn, pdn_type, is_default);
}

void esmc_set_barring(esmc_request* request, uint32_t mask) {
  Change(request, &Builder::SetBarring, mask);
}

void esmc_add_connection(esmc_request* request, const char* apn, const char* activation_apn,
                         uint32_t pdn_type, uint32_t default_bearer_id) {
  Change(request, &Builder::AddConnection, apn, activation_apn, pdn_type, default_bearer_id);
}

void esmc_add_dedicated_bearer(esmc_request* request, uint32_t bearer_id) {
  Change(request, &Builder::AddDedicatedBearer, bearer_id);
}

void esmc_set_apn_restriction(esmc_request* request, uint32_t restriction) {
  Change(request, &Builder::SetApnRestriction, restriction);
}

void esmc_add_active_pti(esmc_request* request, uint8_t pti) {
  Change(request, &Builder::AddActivePti, pti);
}

void esmc_set_gateway_cause(esmc_request* request, uint8_t cause) {
  Change(request, &Builder::SetGatewayCause, cause);
}

void esmc_set_pgw_back_off(esmc_request* request, uint8_t epc_timer) {
  Change(request, &Builder::SetPgwBackOff, epc_timer);
}

void esmc_set_gateway_pdn_type(esmc_request* request, uint8_t pdn_type) {
  Change(request, &Builder::SetGatewayPdnType, pdn_type);
}

void esmc_set_timeout(esmc_request* request, uint32_t timeout) {
  Change(request, &Builder::SetTimeout, timeout);
}

void esmc_set_esm_cause(esmc_request* request, uint32_t cause) {
  Change(request, &Builder::SetEsmCause, cause);
}
