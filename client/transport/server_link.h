// One connection to one server, from the attempt to make it until it fails. It is never mended: a
// new link resolves the name and reads the certificates anew.
#pragma once

#include <deque>
#include <list>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "client/messages/call.h"
#include "client/transport/backlog.h"
#include "client/transport/event_queue.h"
#include "esm/v1/decision.grpc.pb.h"
#include "grpcpp/channel.h"

namespace esm::client {

struct Reply {
  CallPtr call;
  absl::StatusOr<Response> result;
};

// For the thread that runs the queue. Its operations keep it alive until they have ended.
class ServerLink : public std::enable_shared_from_this<ServerLink> {
 public:
  static std::shared_ptr<ServerLink> Open(const std::shared_ptr<grpc::Channel>& channel,
                                          EventQueue& events);
  ServerLink(const std::shared_ptr<grpc::Channel>& channel, EventQueue& events);

  bool up() const { return connected_ && !failure_; }
  const std::optional<std::string>& failure() const { return failure_; }
  // Cancels all that is under way. The first reason counts.
  void Fail(std::string reason);

  // Takes as many calls as there is room for. Requires up().
  void Send(Backlog& backlog);
  std::vector<Reply> TakeReplies() { return std::exchange(replies_, {}); }

  // The calls that were sent and have no answer yet, from here or elsewhere.
  std::vector<CallPtr> Unsettled() const;
  // Since when the server has owed a reply without giving it.
  std::optional<Clock::time_point> silent_since() const;

 private:
  struct UnaryCall {
    CallPtr call;
    Clock::time_point sent;
    grpc::ClientContext context;
    Response response;
    grpc::Status status;
  };

  void* Then(void (ServerLink::*handler)(bool));
  void OnStarted(bool ok);
  void OnRead(bool ok);
  void OnWritten(bool ok);
  void OnFinished(bool ok);
  void SendBatch(Backlog& backlog);
  void TakeBatch();
  void SendUnary(CallPtr call);
  void OnUnaryFinished(std::list<UnaryCall>::iterator unary);

  EventQueue& events_;
  v1::RejectPolicyService::Stub stub_;
  bool connected_ = false;
  std::optional<std::string> failure_;
  std::vector<Reply> replies_;

  grpc::ClientContext context_;
  std::unique_ptr<grpc::ClientAsyncReaderWriter<v1::DecideStreamRequest, v1::DecideStreamResponse>>
      stream_;
  grpc::Status status_;
  v1::DecideStreamRequest outgoing_;
  v1::DecideStreamResponse incoming_;
  bool writing_ = false;
  // Sent and not yet answered, oldest first.
  std::deque<std::vector<CallPtr>> batches_;
  Clock::time_point stream_silent_since_;
  std::list<UnaryCall> unary_calls_;
};

}  // namespace esm::client
