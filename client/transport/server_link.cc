#include "client/transport/server_link.h"

#include <algorithm>
#include <iterator>
#include <utility>

namespace esm::client {
namespace {

// While the window is full, calls gather into the next batch: so batches grow with the load, and a
// lone call waits for nothing. A full window fits in a socket's buffer.
constexpr size_t kBatchesInFlight = 4;
constexpr size_t kBatchCalls = 512;
constexpr size_t kBatchBytes = 32768;
constexpr size_t kUnaryCallsInFlight = 64;

absl::StatusOr<Response> ToResult(v1::DecideResponse& response) {
  if (response.error().empty()) return Response(std::move(response));
  const auto code = static_cast<absl::StatusCode>(response.error_code());
  return absl::Status(code == absl::StatusCode::kOk ? absl::StatusCode::kUnknown : code,
                      response.error());
}

}  // namespace

ServerLink::ServerLink(const std::shared_ptr<grpc::Channel>& channel, EventQueue& events)
    : events_(events),
      stub_(channel),
      stream_(stub_.PrepareAsyncDecideStream(&context_, events.grpc_queue())) {}

std::shared_ptr<ServerLink> ServerLink::Open(const std::shared_ptr<grpc::Channel>& channel,
                                             EventQueue& events) {
  auto link = std::make_shared<ServerLink>(channel, events);
  // The stream starts only once the server has sent its HTTP/2 settings, which a frozen one does
  // not, although its kernel accepts the connection.
  link->stream_->StartCall(link->Then(&ServerLink::OnStarted));
  return link;
}

void* ServerLink::Then(void (ServerLink::*handler)(bool)) {
  return events_.Tag([link = shared_from_this(), handler](bool ok) { (*link.*handler)(ok); });
}

void ServerLink::Fail(std::string reason) {
  if (failure_) return;
  failure_ = std::move(reason);
  context_.TryCancel();
  for (UnaryCall& unary : unary_calls_) unary.context.TryCancel();
}

void ServerLink::OnStarted(bool ok) {
  connected_ = ok;
  stream_->Read(&incoming_, Then(&ServerLink::OnRead));
}

void ServerLink::OnRead(bool ok) {
  if (!ok) {
    connected_ = false;
    stream_->Finish(&status_, Then(&ServerLink::OnFinished));
    return;
  }
  TakeBatch();
  stream_->Read(&incoming_, Then(&ServerLink::OnRead));
}

// If the write failed, so will the read, which finds out why.
void ServerLink::OnWritten(bool ok) { writing_ = !ok; }

void ServerLink::OnFinished(bool /*ok*/) {
  Fail(status_.error_message().empty() ? "the server ended the stream" : status_.error_message());
}

void ServerLink::Send(Backlog& backlog) {
  if (!writing_ && batches_.size() < kBatchesInFlight) SendBatch(backlog);
  while (unary_calls_.size() < kUnaryCallsInFlight) {
    CallPtr call = backlog.PopUnary();
    if (call == nullptr) break;
    SendUnary(std::move(call));
  }
}

void ServerLink::SendBatch(Backlog& backlog) {
  std::vector<CallPtr> batch;
  outgoing_.Clear();
  for (size_t bytes = 0; batch.size() < kBatchCalls && bytes < kBatchBytes;) {
    CallPtr call = backlog.PopStreamed();
    if (call == nullptr) break;
    const auto& request = std::get<v1::DecideRequest>(call->request);
    *outgoing_.add_requests() = request;
    bytes += request.ByteSizeLong();
    batch.push_back(std::move(call));
  }
  if (batch.empty()) return;
  if (batches_.empty()) stream_silent_since_ = Clock::now();
  batches_.push_back(std::move(batch));
  writing_ = true;
  stream_->Write(outgoing_, Then(&ServerLink::OnWritten));
}

void ServerLink::TakeBatch() {
  if (failure_) return;
  if (batches_.empty() || std::ssize(batches_.front()) != incoming_.responses_size()) {
    Fail("the server's answers do not match the requests");
    return;
  }
  auto response = incoming_.mutable_responses()->begin();
  for (const CallPtr& call : batches_.front()) replies_.push_back({call, ToResult(*response++)});
  batches_.pop_front();
  stream_silent_since_ = Clock::now();
}

void ServerLink::SendUnary(CallPtr call) {
  using Stub = v1::RejectPolicyService::Stub;
  const auto unary = unary_calls_.emplace(unary_calls_.end());
  unary->call = std::move(call);
  unary->sent = Clock::now();
  const auto start = [&](auto method, const auto& request, auto& response) {
    (stub_.*method)(&unary->context, request, events_.grpc_queue())
        ->Finish(&response, &unary->status,
                 events_.Tag([link = shared_from_this(), unary](bool /*ok*/) {
                   link->OnUnaryFinished(unary);
                 }));
  };
  const Request& request = unary->call->request;
  Response& response = unary->response;
  if (const auto* decide = std::get_if<v1::DecideRequest>(&request)) {
    start(&Stub::AsyncDecide, *decide, response.emplace<v1::DecideResponse>());
  } else if (const auto* clear = std::get_if<v1::ClearBackOffRequest>(&request)) {
    start(&Stub::AsyncClearBackOff, *clear, response.emplace<v1::ClearBackOffResponse>());
  } else if (const auto* shed = std::get_if<v1::ShedConnectionRequest>(&request)) {
    start(&Stub::AsyncShedConnection, *shed, response.emplace<v1::ShedConnectionResponse>());
  } else {
    start(&Stub::AsyncDecideMobility, std::get<v1::DecideMobilityRequest>(request),
          response.emplace<v1::DecideMobilityResponse>());
  }
}

void ServerLink::OnUnaryFinished(std::list<UnaryCall>::iterator unary) {
  const grpc::Status& status = unary->status;
  const grpc::StatusCode code = status.error_code();
  if (code == grpc::StatusCode::UNAVAILABLE || code == grpc::StatusCode::CANCELLED) {
    Fail(status.error_message());
  }
  // It stays among the unsettled, for another link to send.
  if (failure_) return;
  if (status.ok()) {
    replies_.push_back({unary->call, std::move(unary->response)});
  } else {
    replies_.push_back(
        {unary->call, absl::Status(static_cast<absl::StatusCode>(code), status.error_message())});
  }
  unary_calls_.erase(unary);
}

std::vector<CallPtr> ServerLink::Unsettled() const {
  std::vector<CallPtr> calls;
  for (const auto& batch : batches_) calls.insert(calls.end(), batch.begin(), batch.end());
  for (const UnaryCall& unary : unary_calls_) calls.push_back(unary.call);
  std::erase_if(calls, [](const CallPtr& call) { return call->settled.load(); });
  return calls;
}

std::optional<Clock::time_point> ServerLink::silent_since() const {
  if (unary_calls_.empty()) {
    return batches_.empty() ? std::nullopt : std::optional(stream_silent_since_);
  }
  const Clock::time_point oldest = unary_calls_.front().sent;
  return batches_.empty() ? oldest : std::min(oldest, stream_silent_since_);
}

}  // namespace esm::client
