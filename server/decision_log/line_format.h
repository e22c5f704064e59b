// A decision as a line of the log: without the UE's bytes, masked, and in JSON.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "absl/time/time.h"
#include "esm/v1/decision_log.pb.h"
#include "policy/audit/pseudonyms.h"

namespace esm::server {

// The messages are serialized, and the responses have no explanation.
struct SerializedDecision {
  absl::Time time;
  std::string_view request;
  std::string_view response;
  // Empty unless the shadow policy answered otherwise.
  std::string_view shadow;
};

// For one thread.
class LineFormat {
 public:
  // Until this is called, identities are written as they are.
  void MaskWith(policy::Pseudonyms pseudonyms) { pseudonyms_ = std::move(pseudonyms); }

  // Valid until the next call. Empty if JSON cannot hold what the caller sent.
  std::string_view LineOf(const SerializedDecision& decision);

 private:
  std::optional<policy::Pseudonyms> pseudonyms_;
  // Kept for their memory.
  v1::DecisionLogEntry entry_;
  std::string request_;
  std::string line_;
};

}  // namespace esm::server
