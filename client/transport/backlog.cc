#include "client/transport/backlog.h"

#include <utility>

#include "policy/request/request.h"

namespace esm::client {
namespace {

CallPtr PopUnsettled(std::deque<CallPtr>& lane) {
  while (!lane.empty()) {
    CallPtr call = std::move(lane.front());
    lane.pop_front();
    if (!call->settled) return call;
  }
  return nullptr;
}

}  // namespace

// A stream answers in order, so there an emergency request could wait for another's disk write.
Backlog::Lane& Backlog::LaneOf(const Call& call) {
  const auto* decide = std::get_if<v1::DecideRequest>(&call.request);
  if (decide == nullptr) return unary_;
  const absl::StatusOr<policy::Request> request = policy::ReadRequest(*decide);
  return request.ok() && request->emergency() ? emergency_ : streamed_;
}

void Backlog::Add(CallPtr call) {
  Lane& lane = LaneOf(*call);
  lane.push_back(std::move(call));
  // While nothing can be sent, calls that have fallen back would pile up.
  if (lane.size() / 2 > max_pending_) {
    std::erase_if(lane, [](const CallPtr& each) { return each->settled.load(); });
  }
}

void Backlog::PutBack(const std::vector<CallPtr>& calls) {
  for (auto call = calls.rbegin(); call != calls.rend(); ++call) LaneOf(**call).push_front(*call);
}

CallPtr Backlog::PopStreamed() { return PopUnsettled(streamed_); }

CallPtr Backlog::PopUnary() {
  CallPtr call = PopUnsettled(emergency_);
  return call != nullptr ? call : PopUnsettled(unary_);
}

}  // namespace esm::client
