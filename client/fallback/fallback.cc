#include "client/fallback/fallback.h"

#include <utility>

#include "absl/time/clock.h"
#include "policy/decision/decide.h"
#include "policy/file/load.h"

namespace esm::client {
namespace {

constexpr char kNoPolicy[] = "no_policy";

// Without a policy nobody is shed or turned away, but the caller's faults are found all the same.
struct Decider {
  // May be null.
  const policy::Policy* policy;
  policy::Moment moment;
  const std::string& reason;

  absl::StatusOr<Response> operator()(const v1::DecideRequest& source) const {
    const absl::StatusOr<policy::Request> request = policy::ReadRequest(source);
    if (!request.ok()) return request.status();
    v1::DecideResponse response;
    if (policy != nullptr) {
      policy::Decide(*request, *policy, {}, moment, response);
    } else {
      policy::DecideWithoutPolicy(*request, moment, response);
      if (response.decided_by() == policy::Name(policy::Check::kDefault)) {
        response.set_decided_by(kNoPolicy);
        response.add_warnings("barring, the subscription and the connections were not checked");
      }
    }
    return response;
  }

  absl::StatusOr<Response> operator()(const v1::ClearBackOffRequest& request) const {
    const absl::Status status = policy::ReadImsi(request.imsi()).status();
    return status.ok() ? absl::UnavailableError(reason) : status;
  }

  absl::StatusOr<Response> operator()(const v1::ShedConnectionRequest& request) const {
    v1::ShedConnectionResponse response;
    const policy::Policy blank;
    const auto change =
        policy::ShedConnection(request, policy ? *policy : blank, nullptr, moment, response);
    if (!change.ok()) return change.status();
    if (policy == nullptr) {
      response.Clear();
      response.set_decided_by(kNoPolicy);
    }
    return response;
  }

  absl::StatusOr<Response> operator()(const v1::DecideMobilityRequest& request) const {
    v1::DecideMobilityResponse response;
    const policy::Policy blank;
    absl::Status status =
        policy::DecideMobility(request, policy ? *policy : blank, moment, response);
    if (!status.ok()) return status;
    if (policy == nullptr) {
      response.Clear();
      response.set_verdict(v1::VERDICT_ACCEPT);
      response.set_decided_by(kNoPolicy);
    }
    return response;
  }
};

}  // namespace

Fallback::Fallback(std::string policy_path)
    : policy_path_(std::move(policy_path)), random_(std::random_device()()) {}

absl::Status Fallback::Load() {
  if (policy_path_.empty()) return absl::InvalidArgumentError("fallback_policy: none was given");
  policy::LoadedPolicy loaded = policy::LoadPolicy(policy_path_);
  if (loaded.policy == nullptr) {
    std::string errors;
    for (const policy::Diagnostic& diagnostic : loaded.diagnostics) {
      if (diagnostic.severity != policy::Diagnostic::Severity::kError) continue;
      errors += (errors.empty() ? "" : "\n") + diagnostic.ToString();
    }
    return absl::InvalidArgumentError(errors);
  }
  const std::lock_guard lock(mutex_);
  policy_.swap(loaded.policy);
  return absl::OkStatus();
}

AnswerPtr Fallback::Decide(const CallPtr& call, std::string reason) {
  std::unique_lock lock(mutex_);
  const std::shared_ptr<const policy::Policy> policy = policy_;
  const uint64_t random = random_();
  lock.unlock();
  absl::StatusOr<Response> result =
      std::visit(Decider{policy.get(), {absl::Now(), random}, reason}, call->request);
  return std::make_unique<Answer>(call, std::move(result),
                                  Origin{.fallback_reason = std::move(reason)});
}

}  // namespace esm::client
