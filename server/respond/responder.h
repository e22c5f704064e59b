#pragma once

#include <array>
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
// thread goes through the same few messages. For one thread.
class Responder {
 public:
  explicit Responder(Node& node);

  // While `overloaded`, it refuses all but emergency requests and DecideMobility.
  Reply Respond(Rpc rpc, std::string_view message, bool overloaded);

 private:
  // One DecideRequest on its way to its answer.
  struct Exchange {
    std::string_view bytes;
    v1::DecideRequest source;
    // An error takes the place of the answer.
    absl::StatusOr<policy::Request> request;
    v1::DecideResponse response;
  };

  absl::Status Dispatch(Rpc rpc, std::string_view message);
  absl::Status DecideBatch(std::string_view message);
  void Read(std::string_view bytes, Exchange& exchange) const;
  void Decide(Exchange& exchange);
  // Fills `shadow_response_`.
  policy::Outcome DecideInShadow(Exchange& exchange, const policy::Moment& moment);
  void Observe(const Exchange& exchange, const policy::Outcome& outcome,
               const std::optional<policy::Outcome>& shadow);
  // Once the response is at the end of `body_`.
  void Record(const Exchange& exchange);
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

  // Kept for their memory.
  std::vector<std::string_view> batch_;
  std::array<Exchange, 16> exchanges_;
  v1::DecideResponse shadow_response_;
  std::string body_;
};

}  // namespace esm::server
