#include "client/messages/answer.h"

#include <utility>
#include <variant>

#include "client/messages/log_line.h"
#include "nas/downlink.h"

namespace esm::client {
namespace {

esmc_bytes View(const std::string& bytes) {
  if (bytes.empty()) return {};
  return {reinterpret_cast<const uint8_t*>(bytes.data()), bytes.size()};
}

uint32_t Seconds(const google::protobuf::Duration& duration) {
  return static_cast<uint32_t>(duration.seconds());
}

bool GoesUnprotected(const Request& request) {
  return std::visit(
      [](const auto& message) {
        if constexpr (requires { message.access(); }) return message.access().unprotected();
        return false;
      },
      request);
}

}  // namespace

uint32_t RpcOf(const Call& call) { return ESMC_RPC_DECIDE + call.request.index(); }

esmc_status ToCStatus(const absl::Status& status) {
  switch (status.code()) {
    case absl::StatusCode::kOk: return ESMC_OK;
    case absl::StatusCode::kInvalidArgument: return ESMC_INVALID_ARGUMENT;
    case absl::StatusCode::kResourceExhausted: return ESMC_QUEUE_FULL;
    case absl::StatusCode::kCancelled: return ESMC_CANCELLED;
    case absl::StatusCode::kNotFound: return ESMC_NOT_FOUND;
    case absl::StatusCode::kUnavailable: return ESMC_UNAVAILABLE;
    default: return ESMC_SYSTEM_ERROR;
  }
}

Answer::Answer(CallPtr call, absl::StatusOr<Response> result, Origin origin)
    : Answer(call->tag, RpcOf(*call), std::move(result), std::move(origin)) {
  call_ = std::move(call);
  ChooseMessage();
  if (call_->warnings.empty()) return;
  all_warnings_.Add(call_->warnings.begin(), call_->warnings.end());
  for (size_t i = 0; i < warnings.count; ++i) all_warnings_.Add(warnings.items[i]);
  warnings = List(all_warnings_);
}

Answer::Answer(uint64_t cancelled_tag, uint32_t cancelled_rpc)
    : Answer(cancelled_tag, cancelled_rpc, absl::CancelledError("the request was cancelled"), {}) {}

Answer::Answer(uint64_t call_tag, uint32_t call_rpc, absl::StatusOr<Response> result, Origin origin)
    : esmc_answer(),
      result_(std::move(result)),
      origin_(std::move(origin)),
      error_(result_.status().message()) {
  struct_size = sizeof(esmc_answer);
  tag = call_tag;
  rpc = call_rpc;
  status = ToCStatus(result_.status());
  error = error_.c_str();
  fallback = !origin_.fallback_reason.empty();
  fallback_reason = origin_.fallback_reason.c_str();
  server = origin_.server.c_str();
  apn = activation_apn = capacity = decided_by = policy_version = "";
  if (result_.ok()) std::visit([this](const auto& response) { Expose(response); }, *result_);
}

template <typename Decision>
void Answer::ExposeDecision(const Decision& response) {
  decided_by = response.decided_by().c_str();
  policy_version = response.policy_version().c_str();
  if (response.has_back_off()) back_off = ExposeTimer(response.back_off());
}

const esmc_back_off* Answer::ExposeTimer(const v1::BackOff& timer) {
  timers_.push_front({.octet = static_cast<uint8_t>(timer.octet()),
                      .deactivated = timer.deactivated(),
                      .seconds = Seconds(timer.duration())});
  return &timers_.front();
}

void Answer::ChooseMessage() {
  // Every EMM message of ours is a reject, which ends the signalling connection's purpose.
  release_ue = emm_message.size != 0;
  message = release_ue ? emm_message : esm_message;
  // 4.4.4.2: a UE takes these rejects plain only before security is set up, and no ESM message.
  protect = message.size != 0 && !(release_ue && GoesUnprotected(call_->request));
}

const std::string& Answer::log_line() const {
  std::call_once(log_line_made_, [this] { log_line_ = LogLine(*this); });
  return log_line_;
}

void Answer::Expose(const v1::DecideResponse& response) {
  ExposeDecision(response);
  verdict = response.verdict();
  esm_cause = response.esm_cause();
  if (response.has_re_attempt()) {
    re_attempt_ = {.other_rats_allowed = response.re_attempt().other_rats_allowed(),
                   .equivalent_plmns_allowed = response.re_attempt().equivalent_plmns_allowed()};
    re_attempt = &re_attempt_;
  }
  esm_message = View(response.esm_message());
  emm_message = View(response.emm_message());
  emm_cause = response.emm_cause();
  if (response.has_t3402()) t3402 = ExposeTimer(response.t3402());
  if (response.has_t3346()) t3346 = ExposeTimer(response.t3346());
  apn = response.apn().c_str();
  activation_apn = response.activation_apn().c_str();
  capacity = response.capacity().c_str();
  pdn_type = response.pdn_type();
  replaces_bearer_id = response.replaces_bearer_id();
  warnings = List(response.warnings());
  if (response.has_explanation()) ExposeExplanation(response.explanation());
}

void Answer::Expose(const v1::ClearBackOffResponse& response) { cleared = response.cleared(); }

void Answer::Expose(const v1::ShedConnectionResponse& response) {
  ExposeDecision(response);
  shed = response.shed();
  esm_message = View(response.esm_message());
}

void Answer::Expose(const v1::DecideMobilityResponse& response) {
  ExposeDecision(response);
  verdict = response.verdict();
  emm_message = View(response.emm_message());
  if (verdict == ESMC_VERDICT_REJECT) emm_cause = nas::MobilityReject::kCongestion;
  t3346 = back_off;
}

void Answer::ExposeExplanation(const v1::Explanation& given) {
  explanation_.steps = List(given.steps());
  explanation = &explanation_;
  if (!given.has_ue_forecast()) return;
  const v1::UeForecast& forecast = given.ue_forecast();
  ue_forecast_ = {.retry = static_cast<uint32_t>(forecast.retry()),
                  .min_wait_seconds = Seconds(forecast.min_wait()),
                  .max_wait_seconds = Seconds(forecast.max_wait()),
                  .plmns = static_cast<uint32_t>(forecast.plmns()),
                  .rats = static_cast<uint32_t>(forecast.rats()),
                  .cause_as_read = static_cast<uint32_t>(forecast.cause_as_read()),
                  .summary = forecast.summary().c_str(),
                  .freed_by = List(forecast.freed_by()),
                  .ignored = List(forecast.ignored()),
                  .notes = List(forecast.notes())};
  explanation_.ue_forecast = &ue_forecast_;
}

esmc_strings Answer::List(const google::protobuf::RepeatedPtrField<std::string>& strings) {
  if (strings.empty()) return {};
  std::vector<const char*>& list = lists_.emplace_front();
  list.reserve(strings.size());
  for (const std::string& string : strings) list.push_back(string.c_str());
  return {list.data(), list.size()};
}

}  // namespace esm::client
