#include "server/admin/why.h"

#include <algorithm>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "absl/strings/str_format.h"
#include "absl/time/clock.h"
#include "policy/api/proto_time.h"
#include "policy/decision/decide.h"
#include "policy/state/back_off.h"
#include "policy/ue/ue.h"
#include "policy/yaml/text.h"

namespace esm::server {
namespace {

using policy::Check;

template <typename Timer>
void SetTimer(bool present, const v1::BackOff& field, std::optional<Timer>& timer) {
  if (present) timer = Timer::FromOctet(field.octet());
}

// The message that was sent, since its bytes are not kept.
nas::Downlink MessageOf(const v1::PastReject& past) {
  const v1::DecideResponse& answer = past.answer();
  if (answer.emm_cause() != 0 && answer.emm_cause() != nas::AttachReject::kEsmFailure) {
    nas::MobilityReject bare{nas::MobilityProcedure::kAttach,
                             static_cast<uint8_t>(answer.emm_cause())};
    SetTimer(answer.has_t3346(), answer.t3346(), bare.t3346);
    SetTimer(answer.has_t3402(), answer.t3402(), bare.t3402);
    return bare;
  }
  nas::Reject reject = {
      .procedure = static_cast<nas::Procedure>(std::max<int>(past.procedure(), 1)),
      .pti = 1,
      .cause = static_cast<nas::Cause>(answer.esm_cause())};
  SetTimer(answer.has_back_off(), answer.back_off(), reject.ies.back_off);
  if (answer.has_re_attempt()) {
    reject.ies.re_attempt = {answer.re_attempt().other_rats_allowed(),
                             answer.re_attempt().equivalent_plmns_allowed()};
  }
  if (!past.in_attach() && answer.emm_cause() == 0) return reject;
  nas::AttachReject attach{reject};
  SetTimer(answer.has_t3402(), answer.t3402(), attach.t3402);
  return attach;
}

void AddForecast(const policy::UeCircumstances& ue, v1::PastReject& past) {
  if (past.answer().verdict() != v1::VERDICT_REJECT) return;
  const v1::UeForecast& forecast = *past.mutable_forecast() = policy::Forecast(MessageOf(past), ue);
  const absl::Time time = FromProto(past.time());
  if (forecast.has_min_wait()) {
    *past.mutable_earliest_return_time() = ToProto(time + FromProto(forecast.min_wait()));
  }
  if (forecast.has_max_wait()) {
    *past.mutable_latest_return_time() = ToProto(time + FromProto(forecast.max_wait()));
  }
}

// Empty for a rule.
std::optional<Check> CheckOf(const v1::DecideResponse& answer, const policy::Policy& policy) {
  if (std::ranges::count(policy.rules.entries(), answer.decided_by(), &policy::Rule::name) > 0) {
    return std::nullopt;
  }
  const auto checks = policy::AllChecks();
  const auto found = std::ranges::find(checks, answer.decided_by(), &policy::CheckInfo::name);
  return found == checks.end() ? std::nullopt : std::optional(found->check);
}

// These depend on what other requests have left behind.
bool DependsOnState(std::optional<Check> check) {
  return check == Check::kStoredBackOff || check == Check::kManualCongestion ||
         check == Check::kGatewayCongestion || check == Check::kCapacity ||
         check == Check::kDeviceLimit;
}

// These judge parts of the message that are not kept, and no policy changes them.
bool JudgesTheBytes(std::optional<Check> check) {
  return check && (*check <= Check::kPtiInUse || *check == Check::kTrafficFlow);
}

// Not by one new draw, which would differ for a range or for steps.
bool CouldSend(const policy::BackOffChoice& choice, const v1::BackOff& sent) {
  const absl::Duration timer = nas::Timer3::FromOctet(sent.octet()).duration();
  return std::ranges::any_of(choice.steps, [&](const auto& step) {
    return timer >= step.min &&
           timer <= std::max(step.max, nas::Timer3::AtLeast(step.min).duration());
  });
}

bool AnswersOtherwise(const policy::Request& request, const policy::Policy& policy,
                      const policy::Moment& moment, const v1::DecideResponse& past) {
  v1::DecideResponse now;
  const policy::Outcome outcome = policy::Decide(request, policy, {}, moment, now);
  if (DependsOnState(CheckOf(past, policy))) return now.verdict() != v1::VERDICT_ACCEPT;
  if (now.verdict() != past.verdict() || now.esm_cause() != past.esm_cause()) return true;
  if (now.policy_version() == past.policy_version()) return false;
  if (now.has_back_off() != past.has_back_off() || now.emm_cause() != past.emm_cause() ||
      now.has_re_attempt() != past.has_re_attempt() ||
      now.re_attempt().SerializeAsString() != past.re_attempt().SerializeAsString()) {
    return true;
  }
  if (!past.has_back_off() || request.source->failure().has_pgw_back_off_time()) return false;
  const auto cause = static_cast<nas::Cause>(past.esm_cause());
  const policy::IeChoice& ies = outcome.decided_by_rule ? outcome.rule->ies : IesFor(policy, cause);
  return !CouldSend(ies.back_off, past.back_off());
}

// Where an operator would edit the policy in force. `apn` is the one that it judges.
std::string PlaceOf(const v1::DecideResponse& past, const std::string& apn, const Edition& live) {
  const auto find = [&](std::string_view section, std::optional<std::string_view> name) {
    for (const policy::Part& part : live.loaded.outline) {
      if (part.section != section || part.name != name.value_or(part.name)) continue;
      return absl::StrFormat("%s:%d", policy::Printable(live.files.policy().path()), part.line);
    }
    return std::string();
  };
  const std::optional<Check> check = CheckOf(past, *live.loaded.policy);
  if (!check) return find("rules", past.decided_by());
  if (constexpr std::string_view kRule = "rule/"; past.capacity().starts_with(kRule)) {
    return find("rules", past.capacity().substr(kRule.size()));
  }
  switch (*check) {
    case Check::kUnknownApn: return find("apns", std::nullopt);
    case Check::kBearerLimit: return find("max_bearers", "");
    case Check::kRatNotAllowed:
    case Check::kPdnType:
    case Check::kDuplicateConnection:
    case Check::kApnRestriction:
    case Check::kUnsupportedQci:
    case Check::kGatewayCongestion:
    case Check::kCapacity: return find("apns", live.loaded.policy->apns.contains(apn) ? apn : "*");
    default: return "";
  }
}

v1::PastReject Explain(recall::History::Recalled recalled, const Edition& live, Node& node,
                       absl::Time now) {
  v1::PastReject past = std::move(recalled.reject);
  recalled.request.set_dry_run(true);
  const absl::StatusOr<policy::Request> request = policy::ReadRequest(recalled.request);
  policy::UeCircumstances ue;
  if (request.ok()) ue = policy::CircumstancesOf(*request);
  ue.secured = recalled.secured;
  AddForecast(ue, past);
  const std::optional<Check> check = CheckOf(past.answer(), *live.loaded.policy);
  past.set_by_rule(!check && !past.answer().decided_by().empty());
  if (request.ok() && recalled.whole && !JudgesTheBytes(check)) {
    const policy::Policy& policy = *live.loaded.policy;
    const policy::Moment moment = {now, static_cast<uint64_t>(absl::ToUnixNanos(now))};
    v1::DecideResponse& answer = *past.mutable_answer_now();
    policy::Decide(*request, policy, {node.store.get(), &node.congestion, &node.devices}, moment,
                   answer);
    answer.clear_esm_message();
    answer.clear_emm_message();
    answer.clear_warnings();
    past.set_policy_differs(AnswersOtherwise(*request, policy, moment, past.answer()));
  }
  past.set_place(PlaceOf(past.answer(), past.answer_now().apn(), live));
  return past;
}

}  // namespace

absl::StatusOr<v1::ListRejectsResponse> Why(Node& node, const v1::ListRejectsRequest& request) {
  const absl::StatusOr<nas::Digits> imsi = policy::ReadImsi(request.imsi());
  if (!imsi.ok()) return imsi.status();
  recall::Recorder& recorder = *node.recorder;
  if (recorder.options().no_history) {
    return absl::FailedPreconditionError("this server keeps no rejects: it runs with --no-history");
  }
  const absl::Time now = absl::Now();
  const std::shared_ptr<const PolicySet> policies = node.policies->current();
  v1::ListRejectsResponse response;
  response.set_imsi(request.imsi());
  *response.mutable_max_age() = ToProto(recorder.options().max_age);
  for (auto& recalled : recorder.Recall(*imsi, now)) {
    *response.add_rejects() = Explain(std::move(recalled), *policies->edition, node, now);
  }
  *response.mutable_time() = ToProto(absl::Now());
  if (const std::string error = recorder.disk_error(); !error.empty()) {
    response.set_warning("a restart would lose these rejects: " + policy::Printable(error));
  } else if (recorder.dropped() > 0) {
    response.set_warning(absl::StrFormat(
        "the server was too busy to note %d decisions since its start", recorder.dropped()));
  }
  return response;
}

}  // namespace esm::server
