#pragma once

#include <optional>
#include <random>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "esm/v1/decision.pb.h"
#include "policy/request/request.h"
#include "policy/state/moment.h"
#include "server/node/node.h"

namespace esm::server {

struct Reply {
  // An error ends the call.
  absl::Status status;
  // The serialized response. Valid until the responder's next call.
  std::string_view body;
  // How many requests were decided, rather than refused or found faulty.
  int decided = 0;
  // It tells of stored state, so it must not leave before the store's next commit.
  bool needs_commit = false;
  // It answers an emergency request.
  bool urgent = false;
};

// Turns one serialized message of RejectPolicyService into its answer, and never blocks. It works
// on bytes so that a request which does not parse fails alone, and so that every request of a
// thread goes through the same two messages. For one thread.
class Responder {
 public:
  explicit Responder(Node& node);

  // While `overloaded`, it refuses all but emergency requests and DecideMobility.
  Reply Respond(Rpc rpc, std::string_view message, bool overloaded);

 private:
  absl::Status Dispatch(Rpc rpc, std::string_view message);
  absl::Status DecideBatch(std::string_view message);
  // Reads `request_` from the bytes, and fills `response_`.
  absl::Status Decide(std::string_view message);
  // Fills `shadow_response_`.
  policy::Outcome DecideInShadow(const policy::Request& request, const policy::Moment& moment);
  void Observe(const policy::Request& request, const policy::Outcome& outcome,
               const std::optional<policy::Outcome>& shadow);
  // Once `response_` is at the end of `body_`.
  void Record(std::string_view request_bytes);
  absl::Status ClearBackOff(std::string_view message);
  absl::Status ShedConnection(std::string_view message);
  absl::Status DecideMobility(std::string_view message);

  void CountError(const absl::Status& status);
  policy::Moment NextMoment() { return {now_, random_()}; }
  policy::State state() const { return {node_.store.get(), &node_.congestion, &node_.devices}; }

  Node& node_;
  // Null if nothing is kept for `why` and `top`.
  recall::Recorder::Tap* tap_;
  Policies::Reader policy_reader_;
  std::mt19937_64 random_;

  // Of the message in hand.
  const PolicySet* policies_ = nullptr;
  absl::Time now_;
  bool overloaded_ = false;
  Reply reply_;
  // What `request_` says, if its decision is one to record.
  std::optional<policy::Request> to_record_;

  // Kept for their memory.
  std::vector<std::string_view> batch_;
  v1::DecideRequest request_;
  v1::DecideResponse response_;
  v1::DecideResponse shadow_response_;
  std::string body_;
};

}  // namespace esm::server
