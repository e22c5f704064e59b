#include "cli/simulate/policy_network.h"

#include <algorithm>
#include <memory>
#include <utility>

#include "absl/strings/str_format.h"
#include "cli/command/policy_file.h"
#include "nas/apn.h"
#include "nas/digits.h"
#include "policy/decision/offline.h"
#include "policy/model/gtpv2.h"

namespace esm::cli {
namespace {

constexpr uint8_t kPti = 1;

bool IsCongestion(const v1::DecideResponse& response) {
  return response.esm_cause() == v1::ESM_CAUSE_INSUFFICIENT_RESOURCES;
}

v1::Rat FirstRat(const policy::Apn& apn) {
  for (const v1::Rat rat : {v1::RAT_WB_EUTRAN, v1::RAT_NB_IOT}) {
    if (apn.rats.Admits(rat)) return rat;
  }
  return v1::RAT_LTE_M;
}

// A request from the home network that the APN would take, with only the prefix of its IMSI.
v1::DecideRequest CommonRequest(const policy::Policy& policy, const Fleet& fleet) {
  const policy::Apn* listed = policy.FindApn(nas::NormalizeApn(fleet.apn));
  const policy::Apn apn = listed != nullptr ? *listed : policy::Apn();
  const std::string home = HomePlmn(policy);

  v1::DecideRequest request;
  request.set_imsi(fleet.imsi_prefix.empty() ? home : fleet.imsi_prefix);
  request.set_imei(fleet.imei);
  request.mutable_access()->set_serving_plmn(home);
  request.mutable_access()->set_rat(fleet.rat != v1::RAT_UNSPECIFIED ? fleet.rat : FirstRat(apn));
  v1::EsmRequest& message = *request.mutable_request();
  message.set_procedure(v1::PROCEDURE_PDN_CONNECTIVITY);
  message.set_pti(kPti);
  message.set_apn(fleet.apn);
  message.set_pdn_type(static_cast<v1::PdnType>(apn.pdn_types.front()));
  return request;
}

}  // namespace

Decider DecideOffline(const policy::Policy& policy, uint64_t seed) {
  return [decider = std::make_shared<policy::OfflineDecider>(policy, seed)](
             const v1::DecideRequest& request, absl::Time now, v1::DecideResponse& response) {
    decider->Decide(request, now, response).IgnoreError();
  };
}

PolicyNetwork::PolicyNetwork(const policy::Policy& policy, const Fleet& fleet, const Storm& storm,
                             Decider decider)
    : policy_(policy),
      decider_(std::move(decider)),
      start_(fleet.start),
      request_(CommonRequest(policy, fleet)) {
  imsi_prefix_size_ = request_.imsi().size();
  request_.mutable_imsi()->resize(nas::Digits::kMaxSize);
  request_.mutable_request()->set_in_attach(storm.attach);
}

absl::StatusOr<double> PolicyNetwork::FindCapacity(bool low_priority) {
  Prepare({.low_priority = low_priority});
  const absl::StatusOr<policy::Outcome> outcome =
      policy::OfflineDecider(policy_).Decide(request_, start_, response_);
  if (!outcome.ok()) return outcome.status();

  // A rule's #26 may be for a time, so the storm can still be run.
  if (response_.verdict() != v1::VERDICT_ACCEPT && !IsCongestion(response_)) {
    return absl::FailedPreconditionError(absl::StrFormat(
        "the policy refuses these devices whatever the load: \"%s\" gives #%d for APN \"%s\"",
        response_.decided_by(), response_.esm_cause(), response_.apn()));
  }
  const auto rate = [](const auto* owner) {
    return owner != nullptr && owner->capacity ? owner->capacity->per_second
                                               : policy::Capacity::kNoCeiling;
  };
  return std::min(rate(outcome->apn), rate(outcome->rule));
}

MmeReply PolicyNetwork::Ask(const Attempt& attempt) {
  request_.clear_failure();
  const std::string_view reject = Decide(attempt);
  if (response_.verdict() == v1::VERDICT_ACCEPT) return {.admitted = true};
  return {.barred = !IsCongestion(response_), .nas_message = reject};
}

std::string_view PolicyNetwork::Fail(const Attempt& attempt, GatewayFailure failure) {
  if (failure == GatewayFailure::kSilence) {
    request_.mutable_failure()->set_timeout(v1::TIMEOUT_GATEWAY);
  } else {
    request_.mutable_failure()->set_gtpv2_cause(policy::gtpv2::kNoResourcesAvailable);
  }
  return Decide(attempt);
}

std::string_view PolicyNetwork::Decide(const Attempt& attempt) {
  Prepare(attempt);
  decider_(request_, start_ + absl::Seconds(attempt.time), response_);
  return request_.request().in_attach() ? response_.emm_message() : response_.esm_message();
}

void PolicyNetwork::Prepare(const Attempt& attempt) {
  int64_t device = attempt.device;
  std::string& imsi = *request_.mutable_imsi();
  for (size_t digit = imsi.size(); digit > imsi_prefix_size_; device /= 10) {
    imsi[--digit] = static_cast<char>('0' + device % 10);
  }
  request_.mutable_request()->set_low_priority(attempt.low_priority);
}

}  // namespace esm::cli
