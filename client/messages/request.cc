#include "client/messages/request.h"

#include <algorithm>
#include <string>
#include <string_view>

#include "client/messages/struct_reader.h"

namespace esm::client {
namespace {

class Copier {
 public:
  template <typename Message, typename Struct>
  absl::Status CopyWhole(const Struct* given, Request& request) {
    Message& message = request.emplace<Message>();
    Copy(reader_.Read("request", given), message);
    if (message.ByteSizeLong() > kLargestRequest) reader_.Fail("request", "is larger than 64 KiB");
    return reader_.status();
  }

 private:
  std::string Bytes(std::string_view name, esmc_bytes bytes) {
    const auto octets = reader_.Span(name, bytes.data, bytes.size);
    return {octets.begin(), octets.end()};
  }

  template <typename Repeated>
  void CopyOctets(std::string_view name, const uint8_t* data, size_t count, Repeated& to) {
    for (const uint8_t octet : reader_.Span(name, data, count)) to.Add(octet);
  }

  template <typename Message>
  void CopyAccess(const esmc_access* access, Message& to) {
    if (access != nullptr) Copy(reader_.Read("access", access), *to.mutable_access());
  }

  void Copy(const esmc_decide_request& from, v1::DecideRequest& to) {
    to.set_imsi(AsciiText(from.imsi));
    to.set_imei(AsciiText(from.imei));
    CopyUeMessage(from, to);
    CopyAccess(from.access, to);
    if (from.subscription != nullptr) {
      Copy(reader_.Read("subscription", from.subscription), *to.mutable_subscription());
    }
    reader_.ForEach("connections", from.connections, from.connection_count,
                    [&](const esmc_pdn_connection& each) { Copy(each, *to.add_connections()); });
    CopyOctets("active_ptis", from.active_ptis, from.active_pti_count, *to.mutable_active_ptis());
    if (from.failure != nullptr) Copy(reader_.Read("failure", from.failure), *to.mutable_failure());
    to.set_handover_source_unknown(from.handover_source_unknown);
    to.set_dry_run(from.dry_run);
    to.set_explain(from.explain);
  }

  void CopyUeMessage(const esmc_decide_request& from, v1::DecideRequest& to) {
    if (from.nas_pdu.data != nullptr || from.nas_pdu.size != 0) {
      if (from.request != nullptr) reader_.Fail("nas_pdu", "give it or `request`, but not both");
      to.set_nas_pdu(Bytes("nas_pdu", from.nas_pdu));
    } else if (from.request != nullptr) {
      Copy(reader_.Read("request.request", from.request), *to.mutable_request());
    }
    if (from.esm_information_response.size != 0) {
      to.set_esm_information_response(
          Bytes("esm_information_response", from.esm_information_response));
    }
  }

  void Copy(const esmc_esm_request& from, v1::EsmRequest& to) {
    to.set_procedure(static_cast<v1::Procedure>(from.procedure));
    to.set_pti(from.pti);
    to.set_apn(AsciiText(from.apn));
    to.set_pdn_type(static_cast<v1::PdnType>(from.pdn_type));
    to.set_request_type(static_cast<v1::RequestType>(from.request_type));
    to.set_low_priority(from.low_priority);
    to.set_in_attach(from.in_attach);
    to.set_eps_bearer_id(from.eps_bearer_id);
    to.set_qci(from.qci);
    to.set_traffic_flow_aggregate(Bytes("traffic_flow_aggregate", from.traffic_flow_aggregate));
    to.set_esm_information_transfer(from.esm_information_transfer);
    to.set_esm_cause(static_cast<v1::EsmCause>(from.esm_cause));
  }

  static void Copy(const esmc_access& from, v1::Access& to) {
    to.set_establishment_cause(static_cast<v1::EstablishmentCause>(from.establishment_cause));
    to.set_rat(static_cast<v1::Rat>(from.rat));
    to.set_serving_plmn(AsciiText(from.serving_plmn));
    if (from.has_tracking_area_code || from.tracking_area_code != 0) {
      to.set_tracking_area_code(from.tracking_area_code);
    }
    to.set_unprotected(from.unprotected);
    to.set_attached_for_emergency(from.attached_for_emergency);
    if (from.ue_release != 0) to.set_ue_release(from.ue_release);
    to.set_registration_without_pdn(from.registration_without_pdn);
  }

  void Copy(const esmc_subscription& from, v1::Subscription& to) {
    reader_.ForEach("subscription.apns", from.apns, from.apn_count,
                    [&](const esmc_subscribed_apn& each) { Copy(each, *to.add_apns()); });
    to.set_default_apn(AsciiText(from.default_apn));
    to.set_operator_determined_barring(from.operator_determined_barring);
    to.set_mps_priority(from.mps_priority);
  }

  void Copy(const esmc_subscribed_apn& from, v1::SubscribedApn& to) {
    to.set_apn(AsciiText(from.apn));
    CopyOctets("pdn_types", from.pdn_types, from.pdn_type_count, *to.mutable_pdn_types());
  }

  void Copy(const esmc_pdn_connection& from, v1::PdnConnection& to) {
    to.set_apn(AsciiText(from.apn));
    to.set_pdn_type(static_cast<v1::PdnType>(from.pdn_type));
    to.set_default_bearer_id(from.default_bearer_id);
    CopyOctets("dedicated_bearer_ids", from.dedicated_bearer_ids, from.dedicated_bearer_id_count,
               *to.mutable_dedicated_bearer_ids());
    to.set_apn_restriction(from.apn_restriction);
    to.set_emergency(from.emergency);
    to.set_low_priority(from.low_priority);
  }

  void Copy(const esmc_failure& from, v1::Failure& to) {
    if ((from.gtpv2_cause != 0) + (from.esm_cause != 0) + (from.timeout != 0) != 1) {
      reader_.Fail("failure", "set exactly one of gtpv2_cause, esm_cause and timeout");
    }
    if (from.gtpv2_cause != 0) to.set_gtpv2_cause(from.gtpv2_cause);
    if (from.esm_cause != 0) to.set_esm_cause(static_cast<v1::EsmCause>(from.esm_cause));
    if (from.timeout != 0) to.set_timeout(static_cast<v1::Timeout>(from.timeout));
    if (from.has_pgw_back_off_time || from.pgw_back_off_seconds != 0) {
      to.mutable_pgw_back_off_time()->set_seconds(from.pgw_back_off_seconds);
    }
    to.set_granted_pdn_type(static_cast<v1::PdnType>(from.granted_pdn_type));
  }

  static void Copy(const esmc_clear_back_off_request& from, v1::ClearBackOffRequest& to) {
    to.set_imsi(AsciiText(from.imsi));
    to.set_apn(AsciiText(from.apn));
  }

  void Copy(const esmc_shed_connection_request& from, v1::ShedConnectionRequest& to) {
    to.set_imsi(AsciiText(from.imsi));
    Copy(reader_.Read("connection", from.connection), *to.mutable_connection());
    CopyAccess(from.access, to);
    to.set_mps_priority(from.mps_priority);
    to.set_dry_run(from.dry_run);
  }

  void Copy(const esmc_decide_mobility_request& from, v1::DecideMobilityRequest& to) {
    to.set_procedure(static_cast<v1::MobilityProcedure>(from.procedure));
    to.set_overload(static_cast<v1::Overload>(from.overload));
    CopyAccess(from.access, to);
    to.set_low_priority(from.low_priority);
    to.set_emergency(from.emergency);
    to.set_paging_response(from.paging_response);
    to.set_mps_priority(from.mps_priority);
    to.set_reports_unavailability(from.reports_unavailability);
  }

  StructReader reader_;
};

}  // namespace

// A UE may send any octets as its APN, and one string that is not UTF-8 would make the whole batch
// unreadable. DEL is as unprintable as what it replaces.
std::string AsciiText(const char* given) {
  std::string text = given == nullptr ? "" : given;
  std::replace_if(text.begin(), text.end(), [](unsigned char c) { return c > 0x7F; }, '\x7F');
  return text;
}

absl::Status CopyRequest(const esmc_decide_request* given, Request& request) {
  return Copier().CopyWhole<v1::DecideRequest>(given, request);
}

absl::Status CopyRequest(const esmc_clear_back_off_request* given, Request& request) {
  return Copier().CopyWhole<v1::ClearBackOffRequest>(given, request);
}

absl::Status CopyRequest(const esmc_shed_connection_request* given, Request& request) {
  return Copier().CopyWhole<v1::ShedConnectionRequest>(given, request);
}

absl::Status CopyRequest(const esmc_decide_mobility_request* given, Request& request) {
  return Copier().CopyWhole<v1::DecideMobilityRequest>(given, request);
}

}  // namespace esm::client
