#include "cli/inspect/request_input.h"

#include "absl/strings/str_format.h"
#include "absl/time/time.h"
#include "cli/command/flag_reader.h"
#include "cli/inspect/pasted_hex.h"
#include "cli/inspect/written_request.h"
#include "policy/api/values.h"

namespace esm::cli {

std::vector<Flag> RequestFlags::flags() {
  std::vector<Flag> flags = {
      {"--imsi", "IMSI", &imsi_,
       "The subscriber. With --policy, the default is one of the home network"},
      {"--imei", "IMEI", &imei_, "The device, whose first eight digits are its model"},
      {"--apn", "APN", &apn_, "The APN that the UE names; without it, the default"},
      {"--pdn-type", "TYPE", &pdn_type_, "ipv4, ipv6, ipv4v6 (the default), non_ip or ethernet"},
      {"--request-type", "TYPE", &request_type_,
       "initial (the default), handover, rlos, emergency or emergency_handover"},
      {"--pti", "N", &pti_, "The procedure transaction identity; 1 by default"},
      {"--low-priority", "", &low_priority_, "The UE asks with low priority"},
      {"--in-attach", "", &in_attach_, "The request is inside an ATTACH REQUEST"},
      {"--esm-information-response", "HEX", &information_response_,
       "The message that brings the APN during an attach"},
      {"--establishment-cause", "CAUSE", &establishment_cause_,
       "The RRC cause, such as high_priority_access or mo_data"},
      {"--rat", "RAT", &rat_, "wb_eutran, nb_iot or lte_m"},
      {"--serving-plmn", "MCC-MNC", &serving_plmn_, "The network that serves the UE"},
      {"--tracking-area", "CODE", &tracking_area_, "The tracking area code"},
      {"--ue-release", "N", &ue_release_, "The UE's 3GPP release"},
      {"--unprotected", "", &unprotected_, "The answer goes out without integrity protection"},
      {"--gtpv2-cause", "N", &gtpv2_cause_, "The gateway refused with this cause"},
      {"--pgw-back-off-time", "DURATION", &pgw_back_off_time_,
       "The back-off time that the gateway sent with its cause, as 5m"},
      {"--esm-cause", "CAUSE", &esm_cause_, "The MME has chosen this cause, by number or name"},
      {"--dry-run", "", &dry_run_, "Store no back-off and use no capacity"},
      {"--explain", "", &explain_, "Show each step, and what the UE does next"},
  };
  for (const Flag& flag : context_.flags()) flags.push_back(flag);
  return flags;
}

bool RequestFlags::DescribeMessage() const {
  return !apn_.empty() || !pdn_type_.empty() || !request_type_.empty() || pti_ || low_priority_;
}

absl::StatusOr<v1::EsmRequest> RequestFlags::Message() const {
  v1::EsmRequest message = DefaultMessage();
  v1::PdnType pdn_type = message.pdn_type();
  v1::RequestType request_type = v1::REQUEST_TYPE_INITIAL;
  FlagReader reader;
  reader.ReadEnum("--pdn-type", pdn_type_, pdn_type);
  reader.ReadEnum("--request-type", request_type_, request_type);
  absl::Status status = reader.status();
  status.Update(CheckRange("--pti", pti_, UINT8_MAX));
  if (!status.ok()) return status;

  if (pti_) message.set_pti(*pti_);
  message.set_apn(apn_);
  message.set_pdn_type(pdn_type);
  message.set_request_type(request_type);
  message.set_low_priority(low_priority_);
  message.set_in_attach(in_attach_);
  return message;
}

absl::Status RequestFlags::SetAccess(v1::Access& access) const {
  v1::EstablishmentCause cause = v1::ESTABLISHMENT_CAUSE_UNSPECIFIED;
  v1::Rat rat = v1::RAT_UNSPECIFIED;
  FlagReader reader;
  reader.ReadEnum("--establishment-cause", establishment_cause_, cause);
  reader.ReadEnum("--rat", rat_, rat);
  absl::Status status = reader.status();
  status.Update(CheckRange("--tracking-area", tracking_area_, UINT16_MAX));
  status.Update(CheckRange("--ue-release", ue_release_, UINT8_MAX));
  access.set_establishment_cause(cause);
  access.set_rat(rat);
  access.set_serving_plmn(serving_plmn_);
  access.set_unprotected(unprotected_);
  if (tracking_area_) access.set_tracking_area_code(*tracking_area_);
  if (ue_release_) access.set_ue_release(*ue_release_);
  return status;
}

absl::Status RequestFlags::SetFailure(v1::DecideRequest& request) const {
  if (gtpv2_cause_ && !esm_cause_.empty()) {
    return UsageError("give --gtpv2-cause or --esm-cause, not both");
  }
  v1::EsmCause esm_cause = v1::ESM_CAUSE_UNSPECIFIED;
  FlagReader reader;
  reader.ReadEnum("--esm-cause", esm_cause_, esm_cause);
  absl::Status status = reader.status();
  status.Update(CheckRange("--gtpv2-cause", gtpv2_cause_, UINT8_MAX));
  if (!status.ok()) return status;
  if (gtpv2_cause_) request.mutable_failure()->set_gtpv2_cause(*gtpv2_cause_);
  if (!esm_cause_.empty()) request.mutable_failure()->set_esm_cause(esm_cause);
  if (pgw_back_off_time_.empty()) return absl::OkStatus();

  if (!request.has_failure()) return UsageError("--pgw-back-off-time needs --gtpv2-cause");
  absl::Duration time;
  reader.Read("--pgw-back-off-time", pgw_back_off_time_, policy::ParseFlagDuration, time);
  policy::SetSeconds(time, *request.mutable_failure()->mutable_pgw_back_off_time());
  return reader.status();
}

absl::StatusOr<v1::DecideRequest> RequestFlags::Context() const {
  v1::DecideRequest request;
  request.set_imsi(imsi_);
  request.set_imei(imei_);
  request.set_in_attach(in_attach_);
  request.set_dry_run(dry_run_);
  request.set_explain(explain_);
  absl::Status status = SetAccess(*request.mutable_access());
  status.Update(SetFailure(request));
  status.Update(context_.Fill(request));
  if (!status.ok()) return status;
  Respell(request);
  if (!information_response_.empty()) {
    const absl::StatusOr<std::string> bytes = ParsePastedHex(information_response_);
    if (!bytes.ok()) {
      return UsageError(
          absl::StrFormat("--esm-information-response: %s", bytes.status().message()));
    }
    request.set_esm_information_response(*bytes);
  }
  return request;
}

}  // namespace esm::cli
