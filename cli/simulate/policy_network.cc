#include "cli/simulate/policy_network.h"

#include <algorithm>
#include <limits>

#include "absl/strings/str_format.h"
#include "nas/apn.h"
#include "nas/digits.h"
#include "nas/downlink.h"
#include "policy/forecast.h"
#include "policy/proto_time.h"

namespace esm::cli {
namespace {

constexpr uint8_t kPti = 1;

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
  const std::string home = policy.home_plmns.empty() ? "00101" : policy.home_plmns[0].ToString();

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

PolicyNetwork::PolicyNetwork(const policy::Policy& policy, const Fleet& fleet, uint64_t seed)
    : decider_(policy, seed), start_(fleet.start), request_(CommonRequest(policy, fleet)) {
  imsi_prefix_size_ = request_.imsi().size();
  request_.mutable_imsi()->resize(nas::Digits::kMaxSize);
}

absl::StatusOr<double> PolicyNetwork::FindCapacity(bool low_priority) {
  Prepare(0, low_priority);
  v1::DecideRequest probe = request_;
  probe.set_dry_run(true);
  const absl::StatusOr<policy::Outcome> outcome = decider_.Decide(probe, start_, response_);
  if (!outcome.ok()) return outcome.status();

  // A rule's #26 may be for a time, so the storm can still be run.
  if (response_.verdict() != v1::VERDICT_ACCEPT &&
      response_.esm_cause() != v1::ESM_CAUSE_INSUFFICIENT_RESOURCES) {
    return absl::FailedPreconditionError(absl::StrFormat(
        "the policy refuses these devices whatever the load: \"%s\" gives #%d for APN \"%s\"",
        response_.decided_by(), response_.esm_cause(), response_.apn()));
  }
  constexpr double kNone = std::numeric_limits<double>::infinity();
  const auto rate = [](const auto* owner) {
    return owner != nullptr && owner->capacity ? owner->capacity->per_second : kNone;
  };
  const double capacity = std::min(rate(outcome->apn), rate(outcome->rule));
  if (capacity != kNone) return capacity;
  return absl::FailedPreconditionError(
      absl::StrFormat("APN \"%s\" has no capacity in the policy, nor has a rule that matches these "
                      "devices; give it one, as \"capacity: 200/s\"",
                      response_.apn()));
}

Reaction PolicyNetwork::Ask(int64_t device, bool low_priority, double now) {
  Prepare(device, low_priority);
  // Only the form of a request can fail, and FindCapacity() has tried that.
  decider_.Decide(request_, start_ + absl::Seconds(now), response_).IgnoreError();
  if (response_.verdict() == v1::VERDICT_ACCEPT) return {.admitted = true};
  if (response_.esm_cause() != v1::ESM_CAUSE_INSUFFICIENT_RESOURCES) return {.barred = true};
  const auto [wait, is_new] = waits_.try_emplace(response_.esm_message());
  if (is_new) wait->second = WaitAfterReject();
  return {.wait = wait->second};
}

void PolicyNetwork::Prepare(int64_t device, bool low_priority) {
  std::string& imsi = *request_.mutable_imsi();
  for (size_t digit = imsi.size(); digit > imsi_prefix_size_; device /= 10) {
    imsi[--digit] = static_cast<char>('0' + device % 10);
  }
  request_.mutable_request()->set_low_priority(low_priority);
}

std::optional<double> PolicyNetwork::WaitAfterReject() {
  nas::Reject reject{nas::Procedure::kPdnConnectivity, kPti,
                     static_cast<nas::Cause>(response_.esm_cause())};
  if (response_.has_back_off()) {
    reject.ies.back_off = nas::Timer3::FromOctet(response_.back_off().octet());
  }
  const v1::UeForecast forecast = policy::Forecast(reject, {});
  if (forecast.retry() == v1::RETRY_ANY_TIME) return kRetryPeriod;
  if (forecast.retry() != v1::RETRY_AFTER_WAIT) return std::nullopt;
  return absl::ToDoubleSeconds(FromProto(forecast.min_wait()));
}

}  // namespace esm::cli
