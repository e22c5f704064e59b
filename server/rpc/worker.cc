#include "server/rpc/worker.h"

#include <pthread.h>

#include <algorithm>
#include <utility>

#include "server/rpc/grpc_status.h"

namespace esm::server {
namespace {

using Clock = std::chrono::steady_clock;

// Refusals add events to a round but no weight. These end it, so that a flood of them cannot keep
// the decided answers from leaving.
constexpr int kEventsPerRound = 256;
constexpr int kEventsPerRequest = 3;

gpr_timespec AtOnce() { return gpr_inf_past(GPR_CLOCK_MONOTONIC); }

}  // namespace

Worker::Worker(Node& node, std::unique_ptr<grpc::ServerCompletionQueue> queue, int max_pending)
    : node_(node), queue_(std::move(queue)), max_pending_(max_pending), responder_(node) {}

Worker::~Worker() {
  queue_->Shutdown();
  void* tag = nullptr;
  bool ok = false;
  while (queue_->Next(&tag, &ok)) {
  }
}

void Worker::Start() { thread_ = std::thread(&Worker::Run, this); }

int Worker::Ping() {
  const int unanswered = unanswered_pings_++;
  if (unanswered == 0) Post([this] { unanswered_pings_ = 0; });
  return unanswered;
}

void Worker::EndStreams() {
  Post([this] {
    ending_streams_ = true;
    for (Call* stream : streams_) stream->End();
  });
}

void Worker::Stop() {
  Post([this] { stopping_ = true; });
  thread_.join();
}

void Worker::AddStream(Call* stream) {
  streams_.insert(stream);
  if (ending_streams_) stream->End();
}

void Worker::Run() {
  pthread_setname_np(pthread_self(), "esmd-worker");
  void* tag = nullptr;
  bool ok = false;
  while (!stopping_ || calls_ > 0) {
    const bool idle = queue_->AsyncNext(&tag, &ok, AtOnce()) != grpc::CompletionQueue::GOT_EVENT;
    NoteLook(idle);
    if (idle) {
      was_idle_ = true;
      if (RoundIsOpen()) {
        EndRound();
        continue;
      }
      queue_->Next(&tag, &ok);
      NoteLook(true);
    }
    static_cast<Event*>(tag)->Complete(ok);
    if (RoundIsOpen() && ++round_events_ > kEventsPerRound + kEventsPerRequest * round_weight_) {
      EndRound();
    }
  }
}

void Worker::NoteLook(bool idle) {
  const Clock::time_point now = Clock::now();
  // Pings wake it more often, so it was not running. gRPC hands over what came meanwhile in steps,
  // and the queue may be empty between them.
  if (now - std::exchange(last_look_, now) > 2 * kPingPeriod) resumed_ = now;
  if (idle && now - resumed_ > kPingPeriod) caught_up_ = now;
}

void Worker::Take(const grpc::ByteBuffer& message, Clock::time_point arrival, Answer& answer) {
  answer.arrival = arrival;
  grpc::Slice bytes;
  if (!message.TrySingleSlice(&bytes).ok()) message.DumpToSingleSlice(&bytes);
  const bool overloaded = pending_ >= max_pending_;
  const Reply reply = responder_.Respond(
      answer.rpc, {reinterpret_cast<const char*>(bytes.begin()), bytes.size()}, overloaded);

  if (reply.status.ok()) {
    const grpc::Slice body(reply.body.data(), reply.body.size());
    grpc::ByteBuffer(&body, 1).Swap(&answer.body);
  } else {
    answer.status = ToGrpc(reply.status);
  }
  // Neither a refusal nor an emergency waits for the round, which is long when the load is high.
  // Nor does a call that finds the worker idle, since it has no others to share a packet with.
  const bool alone = std::exchange(was_idle_, false) && answer.rpc != Rpc::kDecideStream;
  if ((overloaded || reply.urgent || alone) && !reply.needs_commit) {
    return Release(answer, Clock::now());
  }

  answer.weight = std::max(reply.decided, 1);
  pending_ += answer.weight;
  round_weight_ += answer.weight;
  (reply.needs_commit ? to_commit_ : ready_).push_back(&answer);
}

void Worker::EndRound() {
  round_weight_ = 0;
  round_events_ = 0;
  // The write goes on while the other answers are sent.
  if (!to_commit_.empty()) {
    node_.store->Commit([this, answers = std::exchange(to_commit_, {})]() mutable {
      Post([this, answers = std::move(answers)]() mutable { Release(answers); });
    });
  }
  Release(ready_);
}

void Worker::Release(std::vector<Answer*>& answers) {
  const Clock::time_point now = Clock::now();
  for (Answer* answer : answers) Release(*answer, now);
  answers.clear();
}

void Worker::Release(Answer& answer, Clock::time_point now) {
  pending_ -= answer.weight;
  node_.metrics.ObserveLatency(answer.rpc, now - answer.arrival);
  answer.released = true;
  answer.call->OnReleased();
}

void Worker::Post(std::function<void()> task) {
  const std::lock_guard lock(posted_mutex_);
  if (posted_.empty()) alarm_.Set(queue_.get(), AtOnce(), on_posted_.tag());
  posted_.push_back(std::move(task));
}

void Worker::OnPosted(bool /*ok*/) {
  std::vector<std::function<void()>> tasks;
  {
    const std::lock_guard lock(posted_mutex_);
    tasks.swap(posted_);
  }
  for (const auto& task : tasks) task();
}

}  // namespace esm::server
