// The ways in which `esmctl decide` is given a request.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "cli/command/command.h"
#include "cli/command/flag_reader.h"
#include "esm/v1/decision.pb.h"

namespace esm::cli {

class RequestFlags {
 public:
  std::vector<Flag> flags();

  // Whether a flag describes the UE's message, which hex would then contradict.
  bool DescribeMessage() const;

  // The typed message, with PTI 1 and IPv4v6 unless a flag says otherwise.
  absl::StatusOr<v1::EsmRequest> Message() const;
  // All but the message.
  absl::StatusOr<v1::DecideRequest> Context() const;

 private:
  void SetAccess(v1::Access& access, FlagReader& reader) const;
  void SetFailure(v1::DecideRequest& request, FlagReader& reader) const;
  void SetSubscription(v1::DecideRequest& request, FlagReader& reader) const;

  std::string apn_;
  std::string pdn_type_;
  std::string request_type_;
  std::optional<int64_t> pti_;
  bool low_priority_ = false;
  bool in_attach_ = false;

  std::string imsi_;
  std::string imei_;
  std::string information_response_;
  std::string establishment_cause_;
  std::string rat_;
  std::string serving_plmn_;
  std::optional<int64_t> tracking_area_;
  std::optional<int64_t> ue_release_;
  bool unprotected_ = false;
  std::optional<int64_t> gtpv2_cause_;
  std::string esm_cause_;
  std::string pgw_back_off_time_;
  bool dry_run_ = false;
  bool explain_ = false;
  std::vector<std::string> subscribed_;
  std::string default_apn_;
  std::optional<int64_t> barring_;
  bool mps_priority_ = false;
  std::vector<std::string> connections_;
};

}  // namespace esm::cli
