#include "cli/inspect/request_input.h"

#include <span>

#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "absl/time/time.h"
#include "cli/inspect/pasted_hex.h"
#include "cli/inspect/written_request.h"
#include "nas/types.h"
#include "policy/api/values.h"
#include "policy/request/request.h"
#include "policy/yaml/text.h"

namespace esm::cli {
namespace {

// 9.3.2: a lower one needs support for 15 bearers.
constexpr uint32_t kFirstBearerId = 5;

// An APN, and then what is said of it.
using Entry = std::vector<std::string>;

// "ims:ipv6,internet", and the same over several flags.
std::vector<Entry> Entries(const std::vector<std::string>& values) {
  std::vector<Entry> entries;
  for (const std::string& value : values) {
    const std::vector<std::string> parts = absl::StrSplit(value, ',');
    for (const std::string& part : parts) {
      entries.push_back(absl::StrSplit(std::string(policy::Trim(part)), ':'));
    }
  }
  return entries;
}

void AddSubscribed(const Entry& entry, v1::Subscription& subscription, FlagReader& reader) {
  if (entry.front().empty()) return reader.Fail("--subscribed: an APN is missing");
  v1::SubscribedApn& apn = *subscription.add_apns();
  apn.set_apn(entry.front());
  for (const std::string& word : std::span(entry).subspan(1)) {
    if (policy::Fold(word) == "ipv4oripv6") {
      apn.set_ipv4_or_ipv6(true);
    } else {
      apn.add_pdn_types(reader.EnumOr(v1::PDN_TYPE_UNSPECIFIED, "--subscribed", word));
    }
  }
}

absl::Status AddConnection(const Entry& entry, v1::DecideRequest& request) {
  if (entry.front().empty()) return UsageError("--connection: an APN is missing");
  v1::PdnConnection& connection = *request.add_connections();
  connection.set_apn(entry.front());
  v1::PdnType type = v1::PDN_TYPE_IPV4V6;
  FlagReader reader;
  for (const std::string& word : std::span(entry).subspan(1)) {
    const absl::StatusOr<uint32_t> bearer_id = policy::ParseNumber(word);
    if (policy::Fold(word) == "emergency") {
      connection.set_emergency(true);
    } else if (policy::Fold(word) == "lowpriority") {
      connection.set_low_priority(true);
    } else if (!bearer_id.ok()) {
      reader.ReadEnum("--connection", word, type);
    } else if (*bearer_id == 0 || *bearer_id > nas::kMaxBearerId) {
      return UsageError(absl::StrFormat("--connection: bearer %d is not 1 to 15", *bearer_id));
    } else if (policy::FindBearer(request, *bearer_id) != nullptr) {
      return UsageError(absl::StrFormat("--connection: bearer %d is given twice", *bearer_id));
    } else if (connection.default_bearer_id() == 0) {
      connection.set_default_bearer_id(*bearer_id);
    } else {
      connection.add_dedicated_bearer_ids(*bearer_id);
    }
  }
  connection.set_pdn_type(type);
  return reader.status();
}

absl::Status NumberBearers(v1::DecideRequest& request) {
  uint32_t free = kFirstBearerId;
  for (v1::PdnConnection& connection : *request.mutable_connections()) {
    if (connection.default_bearer_id() != 0) continue;
    while (policy::FindBearer(request, free) != nullptr) ++free;
    if (free > nas::kMaxBearerId) return UsageError("--connection: bearers 5 to 15 are all in use");
    connection.set_default_bearer_id(free);
  }
  return absl::OkStatus();
}

}  // namespace

std::vector<Flag> RequestFlags::flags() {
  return {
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
      {"--subscribed", "APN[:TYPE...]", &subscribed_,
       "A subscribed APN and its PDN types, as ims:ipv6; * is the wildcard. May be repeated. "
       "Without it, every APN counts as subscribed"},
      {"--default-apn", "APN", &default_apn_, "The subscription's default APN"},
      {"--barring", "MASK", &barring_,
       "The subscription's Operator-Determined-Barring bits, as 0x1"},
      {"--mps-priority", "", &mps_priority_, "The subscriber has multimedia priority service"},
      {"--connection", "APN[:TYPE][:BEARER...]", &connections_,
       "A connection that the UE has, as ims:ipv6:6:7 with the default bearer first. It may end "
       "with :emergency or :low_priority. By default it is IPv4v6, on the next free bearer from 5. "
       "May be repeated"},
  };
}

bool RequestFlags::DescribeMessage() const {
  return !apn_.empty() || !pdn_type_.empty() || !request_type_.empty() || pti_ || low_priority_;
}

absl::StatusOr<v1::EsmRequest> RequestFlags::Message() const {
  v1::EsmRequest message = DefaultMessage();
  FlagReader reader;
  message.set_pdn_type(reader.EnumOr(message.pdn_type(), "--pdn-type", pdn_type_));
  message.set_request_type(
      reader.EnumOr(v1::REQUEST_TYPE_INITIAL, "--request-type", request_type_));
  reader.CheckRange("--pti", pti_, UINT8_MAX);
  if (!reader.status().ok()) return reader.status();

  if (pti_) message.set_pti(*pti_);
  message.set_apn(apn_);
  message.set_low_priority(low_priority_);
  message.set_in_attach(in_attach_);
  return message;
}

void RequestFlags::SetAccess(v1::Access& access, FlagReader& reader) const {
  access.set_establishment_cause(reader.EnumOr(v1::ESTABLISHMENT_CAUSE_UNSPECIFIED,
                                               "--establishment-cause", establishment_cause_));
  access.set_rat(reader.EnumOr(v1::RAT_UNSPECIFIED, "--rat", rat_));
  reader.CheckRange("--tracking-area", tracking_area_, UINT16_MAX);
  reader.CheckRange("--ue-release", ue_release_, UINT8_MAX);
  access.set_serving_plmn(serving_plmn_);
  access.set_unprotected(unprotected_);
  if (tracking_area_) access.set_tracking_area_code(*tracking_area_);
  if (ue_release_) access.set_ue_release(*ue_release_);
}

void RequestFlags::SetFailure(v1::DecideRequest& request, FlagReader& reader) const {
  if (gtpv2_cause_ && !esm_cause_.empty()) {
    reader.Fail("give --gtpv2-cause or --esm-cause, not both");
  }
  const v1::EsmCause esm_cause =
      reader.EnumOr(v1::ESM_CAUSE_UNSPECIFIED, "--esm-cause", esm_cause_);
  reader.CheckRange("--gtpv2-cause", gtpv2_cause_, UINT8_MAX);
  if (gtpv2_cause_) request.mutable_failure()->set_gtpv2_cause(*gtpv2_cause_);
  if (!esm_cause_.empty()) request.mutable_failure()->set_esm_cause(esm_cause);
  if (pgw_back_off_time_.empty()) return;

  if (!request.has_failure()) reader.Fail("--pgw-back-off-time needs --gtpv2-cause");
  absl::Duration time;
  reader.Read("--pgw-back-off-time", pgw_back_off_time_, policy::ParseFlagDuration, time);
  policy::SetSeconds(time, *request.mutable_failure()->mutable_pgw_back_off_time());
}

void RequestFlags::SetSubscription(v1::DecideRequest& request, FlagReader& reader) const {
  reader.CheckRange("--barring", barring_, UINT32_MAX);
  v1::Subscription subscription;
  subscription.set_default_apn(default_apn_);
  subscription.set_operator_determined_barring(barring_.value_or(0));
  subscription.set_mps_priority(mps_priority_);
  for (const Entry& entry : Entries(subscribed_)) AddSubscribed(entry, subscription, reader);
  if (subscription.ByteSizeLong() > 0) *request.mutable_subscription() = subscription;
}

absl::StatusOr<v1::DecideRequest> RequestFlags::Context() const {
  v1::DecideRequest request;
  request.set_imsi(imsi_);
  request.set_imei(imei_);
  request.set_in_attach(in_attach_);
  request.set_dry_run(dry_run_);
  request.set_explain(explain_);
  FlagReader reader;
  SetAccess(*request.mutable_access(), reader);
  SetFailure(request, reader);
  SetSubscription(request, reader);
  absl::Status status = reader.status();
  for (const Entry& entry : Entries(connections_)) status.Update(AddConnection(entry, request));
  status.Update(NumberBearers(request));
  if (!status.ok()) return status;
  Respell(request);
  reader.Read("--esm-information-response", information_response_, ParsePastedHex,
              *request.mutable_esm_information_response());
  if (!reader.status().ok()) return reader.status();
  return request;
}

}  // namespace esm::cli
