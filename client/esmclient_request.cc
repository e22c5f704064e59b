// The C boundary of the calls that build a request.
#include <array>
#include <string>

#include "client/esmclient.h"
#include "client/messages/answer.h"
#include "client/messages/builder.h"
#include "client/messages/request.h"
#include "nas/digits.h"

namespace {

namespace nas = esm::nas;
namespace v1 = esm::v1;
using esm::client::AsciiText;
using esm::client::Builder;

// Where the three octets of a PLMN identity keep a third MNC digit.
enum class PlmnCoding { kS1ap, kNas };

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

// Only a lack of memory throws.
template <typename Edit>
void Change(esmc_request* request, Edit edit) noexcept {
  if (request == nullptr) return;
  try {
    edit(request->builder);
  } catch (...) {
    request->out_of_memory = true;
  }
}

template <typename Edit>
esmc_request* Start(Edit edit) noexcept {
  try {
    auto* request = new esmc_request();
    Change(request, edit);
    return request;
  } catch (...) {
    return nullptr;
  }
}

void SetTai(esmc_request* request, const void* plmn, PlmnCoding coding,
            uint16_t tracking_area_code) {
  Change(request, [&](Builder& builder) {
    if (plmn == nullptr) return builder.Fail("plmn", "is NULL");
    v1::Access& access = builder.Access();
    access.set_tracking_area_code(tracking_area_code);
    const std::string text = PlmnText(static_cast<const uint8_t*>(plmn), coding);
    if (nas::ParsePlmn(text)) return access.set_serving_plmn(text);
    builder.Warn("serving_plmn: left out, since " + text + " is not all digits");
  });
}

}  // namespace

esmc_request* esmc_request_esm(const char* imsi, const uint8_t* pdu, size_t size) {
  return Start([&](Builder& builder) {
    auto& message = builder.call()->request.emplace<v1::DecideRequest>();
    message.set_imsi(AsciiText(imsi));
    message.set_nas_pdu(builder.Bytes("nas_pdu", pdu, size));
  });
}

esmc_request* esmc_request_follow_up(const esmc_answer* earlier) {
  const auto* answer = static_cast<const esm::client::Answer*>(earlier);
  return Start([&](Builder& builder) {
    builder.StartFollowUp(answer == nullptr ? nullptr : answer->call());
  });
}

esmc_request* esmc_request_mobility(uint32_t procedure, uint32_t overload) {
  return Start([&](Builder& builder) {
    auto& message = builder.call()->request.emplace<v1::DecideMobilityRequest>();
    message.set_procedure(static_cast<v1::MobilityProcedure>(procedure));
    message.set_overload(static_cast<v1::Overload>(overload));
  });
}

esmc_request* esmc_request_shed(const char* imsi) {
  return Start([&](Builder& builder) {
    builder.call()->request.emplace<v1::ShedConnectionRequest>().set_imsi(AsciiText(imsi));
  });
}

esmc_request* esmc_request_clear(const char* imsi, const char* apn) {
  return Start([&](Builder& builder) {
    auto& message = builder.call()->request.emplace<v1::ClearBackOffRequest>();
    message.set_imsi(AsciiText(imsi));
    message.set_apn(AsciiText(apn));
  });
}

void esmc_request_free(esmc_request* request) { delete request; }

void esmc_set_flags(esmc_request* request, uint32_t flags) {
  Change(request, [&](Builder& builder) {
    for (uint32_t flag = 1; flag != 0; flag <<= 1) {
      if ((flags & flag) != 0) builder.SetFlag(flag);
    }
  });
}

void esmc_set_imei(esmc_request* request, const char* imei) {
  Change(request, [&](Builder& builder) {
    v1::DecideRequest& message = builder.Esm("imei");
    const std::string text = AsciiText(imei);
    if (text.empty() || nas::ParseImeiTac(text)) return message.set_imei(text);
    builder.Warn("imei: left out, since it is not 14 to 16 digits");
  });
}

void esmc_set_information_response(esmc_request* request, const uint8_t* pdu, size_t size) {
  Change(request, [&](Builder& builder) {
    constexpr std::string_view kName = "esm_information_response";
    builder.Esm(kName).set_esm_information_response(builder.Bytes(kName, pdu, size));
  });
}

void esmc_set_s1ap_cause(esmc_request* request, int cause) {
  Change(request, [&](Builder& builder) {
    v1::Access& access = builder.Access();
    if (cause < 0) return;
    if (cause < v1::EstablishmentCause_MAX) {
      return access.set_establishment_cause(static_cast<v1::EstablishmentCause>(cause + 1));
    }
    builder.Warn("establishment_cause: left out, since " + std::to_string(cause) + " is not known");
  });
}

void esmc_set_s1ap_tai(esmc_request* request, const void* plmn, uint16_t tac) {
  SetTai(request, plmn, PlmnCoding::kS1ap, tac);
}

void esmc_set_nas_tai(esmc_request* request, const void* plmn, uint16_t tac) {
  SetTai(request, plmn, PlmnCoding::kNas, tac);
}

void esmc_set_rat(esmc_request* request, uint32_t rat) {
  Change(request, [&](Builder& builder) { builder.Access().set_rat(static_cast<v1::Rat>(rat)); });
}

void esmc_set_ue_release(esmc_request* request, uint32_t release) {
  Change(request, [&](Builder& builder) { builder.Access().set_ue_release(release); });
}

void esmc_add_subscribed_apn(esmc_request* request, const char* apn, int pdn_type,
                             bool is_default) {
  Change(request, [&](Builder& builder) {
    v1::Subscription& subscription = *builder.Esm("subscription").mutable_subscription();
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
        builder.Warn("subscription: any PDN type counts as subscribed, since " +
                     std::to_string(pdn_type) + " is not known");
    }
    if (!is_default) return;
    if (pdn_type == ESMC_S6A_NON_IP) return subscription.set_default_non_ip_apn(entry.apn());
    if (pdn_type == ESMC_S6A_ETHERNET) return subscription.set_default_ethernet_apn(entry.apn());
    subscription.set_default_apn(entry.apn());
  });
}

void esmc_set_barring(esmc_request* request, uint32_t mask) {
  Change(request, [&](Builder& builder) {
    builder.Esm("subscription").mutable_subscription()->set_operator_determined_barring(mask);
  });
}

void esmc_add_connection(esmc_request* request, const char* apn, const char* activation_apn,
                         uint32_t pdn_type, uint32_t default_bearer_id) {
  Change(request, [&](Builder& builder) {
    auto* shed = std::get_if<v1::ShedConnectionRequest>(&builder.call()->request);
    if (shed != nullptr && shed->has_connection()) {
      builder.Fail("connection", "only one can be shed at once");
    }
    v1::PdnConnection& connection = shed != nullptr ? *shed->mutable_connection()
                                                    : *builder.Esm("connections").add_connections();
    connection.set_apn(AsciiText(apn));
    connection.set_activation_apn(AsciiText(activation_apn));
    connection.set_pdn_type(static_cast<v1::PdnType>(pdn_type));
    connection.set_default_bearer_id(default_bearer_id);
  });
}

void esmc_add_dedicated_bearer(esmc_request* request, uint32_t bearer_id) {
  Change(request, [&](Builder& builder) {
    builder.LatestConnection("dedicated_bearer_ids").add_dedicated_bearer_ids(bearer_id);
  });
}

void esmc_set_apn_restriction(esmc_request* request, uint32_t restriction) {
  Change(request, [&](Builder& builder) {
    builder.LatestConnection("apn_restriction").set_apn_restriction(restriction);
  });
}

void esmc_add_active_pti(esmc_request* request, uint8_t pti) {
  Change(request, [&](Builder& builder) { builder.Esm("active_ptis").add_active_ptis(pti); });
}

void esmc_set_gateway_cause(esmc_request* request, uint8_t cause) {
  Change(request, [&](Builder& builder) { builder.Failure().set_gtpv2_cause(cause); });
}

void esmc_set_pgw_back_off(esmc_request* request, uint8_t epc_timer) {
  Change(request, [&](Builder& builder) {
    builder.Failure().mutable_pgw_back_off_time()->set_seconds(EpcTimerSeconds(epc_timer));
  });
}

// TS 29.274 8.34 leaves no gap after the IP types, and NAS does.
void esmc_set_gateway_pdn_type(esmc_request* request, uint8_t pdn_type) {
  Change(request, [&](Builder& builder) {
    const int type = pdn_type & 0x07;
    builder.Failure().set_granted_pdn_type(
        static_cast<v1::PdnType>(type > v1::PDN_TYPE_IPV4V6 ? type + 1 : type));
  });
}

void esmc_set_timeout(esmc_request* request, uint32_t timeout) {
  Change(request, [&](Builder& builder) {
    builder.Failure().set_timeout(static_cast<v1::Timeout>(timeout));
  });
}

void esmc_set_esm_cause(esmc_request* request, uint32_t cause) {
  Change(request, [&](Builder& builder) {
    builder.Failure().set_esm_cause(static_cast<v1::EsmCause>(cause));
  });
}
