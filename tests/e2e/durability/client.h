// An MME that remembers what it was told.
#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <random>
#include <thread>
#include <vector>

#include "tests/support/server_process.h"

namespace esm::test {

// Whether to run the long forms, as ./dev soak does.
bool Soaking();

// A server that accepts a subscriber's request unless it holds a back-off.
ServerOptions DurableServer(std::vector<std::string> flags = {});
// Earns a back-off of an hour.
v1::DecideRequest GatewayCongested(int64_t subscriber);
// Which of the subscribers from `first` the server refuses. Changes nothing.
std::vector<bool> Enforced(const ServerProcess& server, int64_t first, size_t count);

// Gives its own subscribers back-offs and ends them, by every RPC that can, one call at a time.
class Client {
 public:
  static constexpr size_t kSubscribers = 500;

  // The seed also chooses the subscribers.
  explicit Client(int seed);

  // Each call goes to one of the servers. The client stops by itself when a call fails.
  void Start(const std::vector<ServerProcess*>& servers);
  void Stop();
  // Waits for that many more calls to be answered. False if one fails.
  bool AwaitCalls(int64_t count) const;

  // The rest require that it is stopped.
  // The subscribers that the server treats otherwise than the client was last told.
  std::vector<int64_t> Broken(const ServerProcess& server) const;
  int64_t calls() const { return calls_; }
  absl::Duration slowest_call() const { return slowest_call_; }

 private:
  // kUnknown: the last call about the subscriber got no answer.
  enum class Told : uint8_t { kFree, kBackedOff, kUnknown };
  using Stub = v1::RejectPolicyService::Stub;

  bool Call(Stub& stub);
  bool Prepare(Stub& stub, size_t index);
  bool BackOff(Stub& stub, size_t index);
  bool BackOffOnStream(Stub& stub, size_t index);
  bool Clear(Stub& stub, size_t index);
  bool Note(const v1::DecideResponse& response, size_t index);

  const int64_t first_;
  std::mt19937 random_;
  std::vector<Told> told_;
  bool pooled_ = false;
  std::atomic<int64_t> calls_ = 0;
  std::atomic<bool> failed_ = false;
  absl::Duration slowest_call_;
  std::jthread thread_;
};

}  // namespace esm::test
