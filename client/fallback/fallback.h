#pragma once

#include <memory>
#include <mutex>
#include <random>
#include <string>

#include "absl/status/status.h"
#include "client/messages/answer.h"
#include "client/messages/call.h"

namespace esm::policy {
struct Policy;
}

namespace esm::client {

// Decides in process, as a server with no stored back-offs and no capacities would. Thread-safe.
class Fallback {
 public:
  // Has no policy until Load(). `policy_path` may be empty.
  explicit Fallback(std::string policy_path);

  // On failure, keeps the policy that it had.
  absl::Status Load();

  // `reason` says why no server decides.
  AnswerPtr Decide(const CallPtr& call, std::string reason);

 private:
  const std::string policy_path_;

  std::mutex mutex_;
  std::shared_ptr<const policy::Policy> policy_;
  std::mt19937_64 random_;
};

}  // namespace esm::client
