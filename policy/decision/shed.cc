#include "absl/strings/str_format.h"
#include "nas/apn.h"
#include "nas/downlink.h"
#include "policy/api/values.h"
#include "policy/decision/decide.h"
#include "policy/gate/gate.h"
#include "policy/request/request.h"
#include "policy/state/back_off.h"

namespace esm::policy {
namespace {

using enum nas::Cause;

absl::Status CheckFields(const v1::ShedConnectionRequest& request) {
  const v1::PdnConnection& connection = request.connection();
  if (const absl::Status status = CheckConnection(connection); !status.ok()) {
    return absl::InvalidArgumentError(absl::StrFormat("connection.%s", status.message()));
  }
  if (connection.apn().empty()) return absl::InvalidArgumentError("connection.apn: is required");
  if (connection.default_bearer_id() == 0) {
    return absl::InvalidArgumentError("connection.default_bearer_id: is required");
  }
  return CheckAccess(request.access());
}

// 6.4.4.2.
std::optional<std::string_view> ReasonAgainstDeactivation(
    const v1::ShedConnectionRequest& request) {
  // The MME would have to detach the UE, which then attaches again with no timer.
  if (request.last_connection() && !request.access().registration_without_pdn()) {
    return "last_connection";
  }
  // The MME would deactivate locally, and no timer would reach the UE.
  if (request.idle()) return "idle";
  return std::nullopt;
}

void WriteDeactivation(uint32_t bearer_id, std::optional<nas::Timer3> t3396,
                       v1::ShedConnectionResponse& response) {
  response.set_shed(true);
  response.set_decided_by("shed");
  if (t3396) SetBackOff(*t3396, *response.mutable_back_off());
  response.set_esm_message(
      nas::Write(nas::Deactivation{.bearer_id = static_cast<uint8_t>(bearer_id),
                                   .cause = kInsufficientResources,
                                   .t3396 = t3396}));
}

}  // namespace

absl::StatusOr<std::optional<RecordChange>> ShedConnection(const v1::ShedConnectionRequest& request,
                                                           const Policy& policy,
                                                           const RecordSource* records,
                                                           const Moment& moment,
                                                           v1::ShedConnectionResponse& response) {
  if (absl::Status status = CheckFields(request); !status.ok()) return status;
  const v1::PdnConnection& connection = request.connection();
  const std::string apn = nas::NormalizeApn(connection.apn());
  const auto exemption =
      CongestionExemption(request.access(), connection.emergency() || apn == policy.emergency_apn,
                          request.mps_priority());
  const absl::StatusOr<nas::Digits> imsi = ReadImsi(request.imsi());
  if (!imsi.ok() && !(exemption && request.imsi().empty())) return imsi.status();

  response.set_policy_version(policy.version);
  if (const auto reason = exemption ? exemption : ReasonAgainstDeactivation(request)) {
    response.set_decided_by(std::string(*reason));
    return std::nullopt;
  }

  const auto before = records != nullptr ? records->Find(*imsi, apn, moment.now) : std::nullopt;
  const BackOffChoice& choice = CongestionBackOff(policy);
  const DurationRange range =
      NextStep(choice, kInsufficientResources, before).value_or(DurationRange());
  const nas::RetryIes wanted{.back_off = DrawTimer<nas::Timer3>(range, moment.timer_draw())};
  const auto t3396 = Gate(kInsufficientResources, wanted, {policy.release}).ies.back_off;
  WriteDeactivation(connection.default_bearer_id(), t3396, response);
  if (!t3396 || request.dry_run()) return std::nullopt;

  // 6.5.5: the UE may override the timer if the connection was low priority.
  const auto after = Remember({kInsufficientResources, *t3396, &choice, connection.low_priority()},
                              before, moment.now);
  if (after == before) return std::nullopt;
  return RecordChange{*imsi, apn, after};
}

}  // namespace esm::policy
