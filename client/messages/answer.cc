#include "client/messages/answer.h"

#include <cstdint>
#include <utility>
#include <variant>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "nas/downlink.h"

namespace esm::client {
namespace {

const char* OutcomeWord(const esmc_answer& answer) {
  if (answer.status != ESMC_OK) return "failed";
  if (answer.rpc == ESMC_RPC_CLEAR_BACK_OFF) return "cleared";
  if (answer.rpc == ESMC_RPC_SHED_CONNECTION) return answer.shed ? "shed" : "keep";
  switch (answer.verdict) {
    case ESMC_VERDICT_ACCEPT: return "accept";
    case ESMC_VERDICT_REJECT: return "reject";
    case ESMC_VERDICT_STATUS: return "status";
    case ESMC_VERDICT_IGNORE: return "ignore";
    default: return "unknown";
  }
}

// These add nothing for a value that is absent.

// An APN is the UE's text, and must not pass for another field or line.
void Add(std::string& line, const char* key, const char* text) {
  if (*text == '\0') return;
  const std::string escaped = absl::CHexEscape(text);
  const char* quote = escaped == text && std::strpbrk(text, " =") == nullptr ? "" : "\"";
  absl::StrAppend(&line, " ", key, "=", quote, escaped, quote);
}

void Add(std::string& line, const char* key, uint32_t number) {
  if (number != 0) absl::StrAppend(&line, " ", key, "=", number);
}

void Add(std::string& line, const char* key, const esmc_back_off* timer) {
  if (timer == nullptr) return;
  absl::StrAppend(&line, " ", key, "=",
                  timer->deactivated ? "deactivated" : absl::StrCat(timer->seconds, "s"));
}

// All that an answer says, in one line of printable ASCII.
std::string LogLine(const esmc_answer& answer) {
  std::string line = OutcomeWord(answer);
  Add(line, "error", answer.error);
  Add(line, "records", answer.cleared);
  Add(line, "apn", answer.apn);
  Add(line, "activation_apn", answer.activation_apn);
  Add(line, "pdn_type", answer.pdn_type);
  Add(line, "replaces_bearer", answer.replaces_bearer_id);
  Add(line, "cause", answer.esm_cause);
  if (answer.rpc != ESMC_RPC_DECIDE_MOBILITY) Add(line, "back_off", answer.back_off);
  if (const esmc_re_attempt* allowed = answer.re_attempt) {
    Add(line, "other_rats", allowed->other_rats_allowed ? "yes" : "no");
    Add(line, "equivalent_plmns", allowed->equivalent_plmns_allowed ? "yes" : "no");
  }
  Add(line, "emm_cause", answer.emm_cause);
  Add(line, "t3402", answer.t3402);
  Add(line, "t3346", answer.t3346);
  Add(line, "by", answer.decided_by);
  Add(line, "capacity", answer.capacity);
  Add(line, "policy", answer.policy_version);
  Add(line, "fallback", answer.fallback_reason);
  for (size_t i = 0; i < answer.warnings.count; ++i) Add(line, "warning", answer.warnings.items[i]);
  return line;
}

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
