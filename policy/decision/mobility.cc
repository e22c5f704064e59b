#include <optional>
#include <string_view>

#include "nas/downlink.h"
#include "policy/api/values.h"
#include "policy/decision/decide.h"
#include "policy/gate/gate.h"
#include "policy/request/request.h"
#include "policy/state/back_off.h"

namespace esm::policy {
namespace {

std::optional<nas::MobilityProcedure> ReadProcedure(v1::MobilityProcedure procedure) {
  switch (procedure) {
    case v1::MOBILITY_PROCEDURE_ATTACH: return nas::MobilityProcedure::kAttach;
    case v1::MOBILITY_PROCEDURE_SERVICE_REQUEST: return nas::MobilityProcedure::kService;
    case v1::MOBILITY_PROCEDURE_TRACKING_AREA_UPDATE:
      return nas::MobilityProcedure::kTrackingAreaUpdate;
    default: return std::nullopt;
  }
}

// 5.3.9.
std::optional<std::string_view> ReasonToPass(const v1::DecideMobilityRequest& request) {
  const v1::Access& access = request.access();
  if (auto exemption = CongestionExemption(access, request.emergency(), request.mps_priority())) {
    return exemption;
  }
  const bool paged = request.paging_response() ||
                     access.establishment_cause() == v1::ESTABLISHMENT_CAUSE_MT_ACCESS;
  if (paged && request.procedure() != v1::MOBILITY_PROCEDURE_ATTACH) return "paging_response";
  if (request.procedure() == v1::MOBILITY_PROCEDURE_TRACKING_AREA_UPDATE) {
    if (request.reports_unavailability()) return "reports_unavailability";
    // TS 23.401 4.3.7.4.2.4.
    if (request.connected_mode()) return "connected_mode";
  }
  // A plain SERVICE REQUEST has no Device properties, and shows low priority only by its RRC cause.
  const bool low_priority =
      request.low_priority() ||
      access.establishment_cause() == v1::ESTABLISHMENT_CAUSE_DELAY_TOLERANT_ACCESS;
  if (!low_priority && request.overload() != v1::OVERLOAD_ALL) return "normal_priority";
  return std::nullopt;
}

}  // namespace

absl::Status DecideMobility(const v1::DecideMobilityRequest& request, const Policy& policy,
                            const Moment& moment, v1::DecideMobilityResponse& response) {
  const auto procedure = ReadProcedure(request.procedure());
  if (!procedure) {
    return absl::InvalidArgumentError("procedure: must name one of the three procedures");
  }
  if (!v1::Overload_IsValid(request.overload())) {
    return absl::InvalidArgumentError("overload: is not a value of its enum");
  }
  if (absl::Status status = CheckAccess(request.access()); !status.ok()) return status;

  response.set_policy_version(policy.version);
  if (const auto reason = ReasonToPass(request)) {
    response.set_verdict(v1::VERDICT_ACCEPT);
    response.set_decided_by(std::string(*reason));
    return absl::OkStatus();
  }
  const auto t3346 = DrawTimer<nas::Timer2>(policy.mobility_back_off, moment.timer_draw());
  response.set_verdict(v1::VERDICT_REJECT);
  response.set_decided_by("overload");
  SetBackOff(t3346, *response.mutable_back_off());
  response.set_emm_message(
      nas::Write(nas::MobilityReject{.procedure = *procedure, .t3346 = t3346}));
  return absl::OkStatus();
}

}  // namespace esm::policy
