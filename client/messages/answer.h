#pragma once

#include <forward_list>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/esmclient.h"
#include "client/messages/call.h"

namespace esm::client {

// Who gave an answer. At most one is set.
struct Origin {
  std::string server;
  std::string fallback_reason;
};

// An esmc_answer, with all that it points to.
class Answer : public esmc_answer {
 public:
  Answer(CallPtr call, absl::StatusOr<Response> result, Origin origin);
  // The answer to a cancelled call.
  Answer(uint64_t cancelled_tag, uint32_t cancelled_rpc);
  Answer(const Answer&) = delete;
  Answer& operator=(const Answer&) = delete;

  // What `status` and `error` say.
  const absl::Status& failure() const { return result_.status(); }

  // Null for a cancelled call. An answer keeps it for a follow-up.
  const Call* call() const { return call_.get(); }

  // Made when it is first asked for. For any thread.
  const std::string& log_line() const;

 private:
  Answer(uint64_t call_tag, uint32_t call_rpc, absl::StatusOr<Response> result, Origin origin);

  void Expose(const v1::DecideResponse& response);
  void Expose(const v1::ClearBackOffResponse& response);
  void Expose(const v1::ShedConnectionResponse& response);
  void Expose(const v1::DecideMobilityResponse& response);
  template <typename Decision>
  void ExposeDecision(const Decision& response);
  const esmc_back_off* ExposeTimer(const v1::BackOff& timer);
  void ChooseMessage();
  void ExposeExplanation(const v1::Explanation& given);
  esmc_strings List(const google::protobuf::RepeatedPtrField<std::string>& strings);

  absl::StatusOr<Response> result_;
  Origin origin_;
  std::string error_;
  CallPtr call_;
  mutable std::once_flag log_line_made_;
  mutable std::string log_line_;
  std::forward_list<esmc_back_off> timers_;
  google::protobuf::RepeatedPtrField<std::string> all_warnings_;
  esmc_re_attempt re_attempt_ = {};
  esmc_explanation explanation_ = {};
  esmc_ue_forecast ue_forecast_ = {};
  std::forward_list<std::vector<const char*>> lists_;
};

using AnswerPtr = std::unique_ptr<Answer>;

uint32_t RpcOf(const Call& call);
esmc_status ToCStatus(const absl::Status& status);

}  // namespace esm::client
