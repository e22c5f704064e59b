#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "grpcpp/alarm.h"
#include "grpcpp/completion_queue.h"
#include "grpcpp/support/byte_buffer.h"
#include "server/respond/responder.h"

namespace esm::server {

// Every tag of a worker's completion queue.
class Event {
 public:
  virtual void Complete(bool ok) = 0;

 protected:
  ~Event() = default;
};

// An Event that calls a method of its owner.
template <typename Owner>
class MethodEvent final : public Event {
 public:
  using Method = void (Owner::*)(bool ok);
  MethodEvent(Owner* owner, Method method) : owner_(owner), method_(method) {}

  void Complete(bool ok) override { (owner_->*method_)(ok); }
  void* tag() { return static_cast<Event*>(this); }

 private:
  Owner* owner_;
  Method method_;
};

class Call;

// To one message. It belongs to its call, which keeps it in place until it is released.
struct Answer {
  Call* call;
  Rpc rpc;
  std::chrono::steady_clock::time_point arrival;
  grpc::Status status;
  grpc::ByteBuffer body;
  // How many requests it counts as, while it is held.
  int weight = 0;
  // It may be sent.
  bool released = false;
};

// A call from when it is awaited until it is over. It frees itself.
class Call {
 public:
  virtual ~Call() = default;

  virtual void OnReleased() = 0;
  // The server is stopping.
  virtual void End() {}
};

// One thread with its completion queue. It works in rounds: decide every message that has arrived,
// commit their changes together, and answer. It never waits for the disk or for a client.
class Worker {
 public:
  static constexpr std::chrono::milliseconds kPingPeriod{100};

  Worker(Node& node, std::unique_ptr<grpc::ServerCompletionQueue> queue, int max_pending);
  // The server must have been shut down.
  ~Worker();

  // For other threads, in this order.

  void Start();
  // Call it once in each period. Gives how many pings in a row, before this one, have gone
  // unanswered.
  int Ping();
  // Ends every stream, also later ones, once it has sent what is decided.
  void EndStreams();
  // Returns when every call is over, which takes the server's shutdown.
  void Stop();

  // For the calls, on the worker's thread.

  grpc::ServerCompletionQueue* queue() { return queue_.get(); }
  // Fills `answer`. Tells its call when it is released, which may be before this returns.
  void Take(const grpc::ByteBuffer& message, std::chrono::steady_clock::time_point arrival,
            Answer& answer);
  // When the worker last had nothing to read. gRPC does not say when a message came, but it was no
  // earlier than this.
  std::chrono::steady_clock::time_point caught_up() const { return caught_up_; }
  // Streams then stop reading ahead, so that they slow down before anything is refused.
  bool busy() const { return pending_ >= max_pending_ / 2; }
  void OnCallCreated() { ++calls_; }
  void OnCallDestroyed() { --calls_; }
  void AddStream(Call* stream);
  void RemoveStream(Call* stream) { streams_.erase(stream); }

 private:
  void Run();
  void NoteLook(bool idle);
  bool RoundIsOpen() const { return !ready_.empty() || !to_commit_.empty(); }
  void EndRound();
  void Release(std::vector<Answer*>& answers);
  void Release(Answer& answer, std::chrono::steady_clock::time_point now);

  // Runs `task` on the worker's thread. Any thread may call it.
  void Post(std::function<void()> task);
  void OnPosted(bool ok);

  Node& node_;
  const std::unique_ptr<grpc::ServerCompletionQueue> queue_;
  const int max_pending_;
  Responder responder_;

  // The answers of this round.
  std::vector<Answer*> ready_;
  std::vector<Answer*> to_commit_;
  // The weight of the answers of this round, and of those that wait for the disk.
  int pending_ = 0;
  int round_weight_ = 0;
  int round_events_ = 0;
  bool was_idle_ = false;

  std::chrono::steady_clock::time_point caught_up_ = std::chrono::steady_clock::now();
  std::chrono::steady_clock::time_point last_look_ = caught_up_;
  std::chrono::steady_clock::time_point resumed_;

  int calls_ = 0;
  absl::flat_hash_set<Call*> streams_;
  bool ending_streams_ = false;
  bool stopping_ = false;

  std::mutex posted_mutex_;
  // The alarm is set exactly when this is not empty.
  std::vector<std::function<void()>> posted_;
  grpc::Alarm alarm_;
  MethodEvent<Worker> on_posted_{this, &Worker::OnPosted};

  std::atomic<int> unanswered_pings_ = 0;
  std::thread thread_;
};

}  // namespace esm::server
