#include "server/rpc/calls.h"

#include <chrono>
#include <deque>
#include <optional>
#include <utility>

namespace esm::server {
namespace {

// Calls of one method that a worker awaits. gRPC offers a call to another worker when these are
// used up, so few of them spread a burst on one connection.
constexpr int kAwaitedCalls = 16;

// How far a stream reads ahead of the answers that its client has taken. Beyond that, flow control
// holds the client back.
constexpr size_t kMaxMessagesAhead = 32;
constexpr int kMaxRequestsAhead = 1024;

class WorkerCall : public Call {
 protected:
  WorkerCall(DecisionService& service, Worker& worker) : service_(service), worker_(worker) {
    worker_.OnCallCreated();
  }
  ~WorkerCall() override { worker_.OnCallDestroyed(); }

  DecisionService& service_;
  Worker& worker_;
  grpc::ServerContext context_;
  grpc::ByteBuffer message_;
};

class UnaryCall final : public WorkerCall {
 public:
  using Writer = grpc::ServerAsyncResponseWriter<grpc::ByteBuffer>;
  struct Method {
    Rpc rpc;
    void (DecisionService::*request)(grpc::ServerContext*, grpc::ByteBuffer*, Writer*,
                                     grpc::CompletionQueue*, grpc::ServerCompletionQueue*, void*);
  };

  UnaryCall(DecisionService& service, Worker& worker, const Method& method)
      : WorkerCall(service, worker), method_(method) {
    (service.*method.request)(&context_, &message_, &writer_, worker.queue(), worker.queue(),
                              on_arrived_.tag());
  }

 private:
  void OnArrived(bool ok) {
    if (!ok) return OnFinished(false);
    new UnaryCall(service_, worker_, method_);
    worker_.Take(message_, worker_.caught_up(), answer_);
    message_.Clear();
  }

  void OnReleased() override {
    if (answer_.status.ok()) {
      writer_.Finish(answer_.body, grpc::Status::OK, on_finished_.tag());
    } else {
      writer_.FinishWithError(answer_.status, on_finished_.tag());
    }
  }

  void OnFinished(bool /*ok*/) { delete this; }

  const Method& method_;
  Writer writer_{&context_};
  Answer answer_{this, method_.rpc};
  MethodEvent<UnaryCall> on_arrived_{this, &UnaryCall::OnArrived};
  MethodEvent<UnaryCall> on_finished_{this, &UnaryCall::OnFinished};
};

constexpr UnaryCall::Method kUnaryMethods[] = {
    {Rpc::kDecide, &DecisionService::RequestDecide},
    {Rpc::kClearBackOff, &DecisionService::RequestClearBackOff},
    {Rpc::kShedConnection, &DecisionService::RequestShedConnection},
    {Rpc::kDecideMobility, &DecisionService::RequestDecideMobility},
};

class StreamCall final : public WorkerCall {
 public:
  StreamCall(DecisionService& service, Worker& worker) : WorkerCall(service, worker) {
    service.RequestDecideStream(&context_, &stream_, worker.queue(), worker.queue(),
                                on_arrived_.tag());
  }
  ~StreamCall() override { worker_.RemoveStream(this); }

 private:
  void OnArrived(bool ok) {
    if (!ok) return OnFinished(false);
    new StreamCall(service_, worker_);
    last_read_ = worker_.caught_up();
    worker_.AddStream(this);
    Advance();
  }

  void OnRead(bool ok) {
    if (!ok) Close(grpc::Status::OK);
    if (!closing_status_) {
      Answer& answer = answers_.emplace_back(this, Rpc::kDecideStream);
      // A message that was there as soon as we asked has also waited while we did not.
      const bool was_waiting = worker_.caught_up() == read_started_;
      worker_.Take(message_, was_waiting ? last_read_ : worker_.caught_up(), answer);
      last_read_ = worker_.caught_up();
      message_.Clear();
      requests_ahead_ += answer.weight;
      if (!answer.status.ok()) Close(answer.status);
    }
    reading_ = false;
    Advance();
  }

  void OnReleased() override { Advance(); }

  void OnWritten(bool ok) {
    writing_ = false;
    DropFirstAnswer();
    if (!ok) Close(grpc::Status::CANCELLED);
    Advance();
  }

  void End() override {
    Close({grpc::StatusCode::UNAVAILABLE, "esmd is stopping"});
    if (!finished_) Advance();
  }

  void OnFinished(bool /*ok*/) {
    finished_ = true;
    Advance();
  }

  void Close(const grpc::Status& status) {
    if (!closing_status_) closing_status_ = status;
  }

  // Starts whatever can start.
  void Advance() {
    if (finished_) {
      if (!reading_) delete this;
      return;
    }
    if (!reading_ && !closing_status_ && MayRead()) {
      reading_ = true;
      read_started_ = worker_.caught_up();
      stream_.Read(&message_, on_read_.tag());
    }
    if (!writing_) WriteNext();
  }

  bool MayRead() const {
    return answers_.empty() || (answers_.size() < kMaxMessagesAhead &&
                                requests_ahead_ < kMaxRequestsAhead && !worker_.busy());
  }

  void WriteNext() {
    if (IsReleased(0) && answers_.front().status.ok()) {
      grpc::WriteOptions options;
      // Answers that are ready together share a packet. Not the first: it carries the headers, so
      // gRPC would not complete it until a flush, which only the next write could bring.
      if (std::exchange(headers_sent_, true) && IsReleased(1)) options.set_buffer_hint();
      writing_ = true;
      stream_.Write(answers_.front().body, options, on_written_.tag());
    } else if (closing_status_ && (answers_.empty() || IsReleased(0))) {
      writing_ = true;
      stream_.Finish(*closing_status_, on_finished_.tag());
    }
  }

  bool IsReleased(size_t index) const {
    return index < answers_.size() && answers_[index].released;
  }

  void DropFirstAnswer() {
    requests_ahead_ -= answers_.front().weight;
    answers_.pop_front();
  }

  grpc::ServerAsyncReaderWriter<grpc::ByteBuffer, grpc::ByteBuffer> stream_{&context_};
  // In the order of their messages. Only the last can be an error.
  std::deque<Answer> answers_;
  int requests_ahead_ = 0;
  bool reading_ = false;
  bool writing_ = false;
  bool headers_sent_ = false;
  // Both are values of Worker::caught_up().
  std::chrono::steady_clock::time_point read_started_;
  std::chrono::steady_clock::time_point last_read_;
  // Once it is set no message is taken, and the stream ends with it after the answers.
  std::optional<grpc::Status> closing_status_;
  bool finished_ = false;
  MethodEvent<StreamCall> on_arrived_{this, &StreamCall::OnArrived};
  MethodEvent<StreamCall> on_read_{this, &StreamCall::OnRead};
  MethodEvent<StreamCall> on_written_{this, &StreamCall::OnWritten};
  MethodEvent<StreamCall> on_finished_{this, &StreamCall::OnFinished};
};

}  // namespace

void AwaitCalls(DecisionService& service, Worker& worker) {
  for (const UnaryCall::Method& method : kUnaryMethods) {
    for (int i = 0; i < kAwaitedCalls; ++i) new UnaryCall(service, worker, method);
  }
  new StreamCall(service, worker);
}

}  // namespace esm::server
