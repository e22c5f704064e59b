#pragma once

#include <cstddef>
#include <deque>
#include <vector>

#include "client/messages/call.h"

namespace esm::client {

// The calls that wait to be sent, in lanes that do not hold each other up. For one thread.
class Backlog {
 public:
  // `max_pending` bounds the calls that are not settled.
  explicit Backlog(size_t max_pending) : max_pending_(max_pending) {}

  void Add(CallPtr call);
  // For calls that a failed link had taken. They go before the others.
  void PutBack(const std::vector<CallPtr>& calls);

  // These pass over settled calls, and give null if none is left.
  CallPtr PopStreamed();
  CallPtr PopUnary();

 private:
  using Lane = std::deque<CallPtr>;

  Lane& LaneOf(const Call& call);

  const size_t max_pending_;
  Lane streamed_;
  Lane emergency_;
  Lane unary_;
};

}  // namespace esm::client
