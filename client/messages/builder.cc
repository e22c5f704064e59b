#include "client/messages/builder.h"

#include <variant>

#include "client/esmclient.h"
#include "client/messages/request.h"

namespace esm::client {

void Builder::Fail(std::string_view name, std::string_view fault) {
  status_.Update(absl::InvalidArgumentError(std::string(name) + ": " + std::string(fault)));
}

template <typename Message>
Message& Builder::As(std::string_view fact) {
  if (auto* message = std::get_if<Message>(&call_->request)) return *message;
  Fail(fact, "does not apply to this kind of request");
  return discarded_.emplace<Message>();
}

v1::DecideRequest& Builder::Esm(std::string_view fact) { return As<v1::DecideRequest>(fact); }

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

void Builder::StartFollowUp(const Call* earlier) {
  if (earlier == nullptr || !std::holds_alternative<v1::DecideRequest>(earlier->request)) {
    return Fail("earlier", "is not the answer to an ESM request");
  }
  call_->request = earlier->request;
  is_follow_up_ = true;
  Esm("failure").clear_failure();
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
