// One connection's conversation with a server, apart from its socket.
#pragma once

#include <chrono>
#include <cstdint>
#include <deque>
#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>

#include "tests/bench/traffic.h"

namespace esm::bench {

using Clock = std::chrono::steady_clock;
using Seconds = std::chrono::duration<double>;

// Ends a run: a figure that leaves out failed calls would flatter the server.
class Failure : public std::runtime_error {
  using runtime_error::runtime_error;
};

// What came back, over all connections.
struct Tally {
  uint64_t accepts = 0;
  uint64_t rejects = 0;
  // With no verdict, as the do-nothing server gives.
  uint64_t blanks = 0;
  // One for each message, from when it was due until its whole answer was read.
  // A vector would stall the run each time it grew.
  std::deque<Clock::duration> latencies;
};

// A message is `batch` requests that are sent together.
struct Conversation {
  Traffic traffic;
  int batch = 1;
};

// Any method may throw Failure.
class Protocol {
 public:
  explicit Protocol(Tally& tally) : tally_(tally) {}
  virtual ~Protocol() = default;
  Protocol(const Protocol&) = delete;
  Protocol& operator=(const Protocol&) = delete;

  // Queues the message that starts at this position of the traffic.
  void Ask(uint64_t position, Clock::time_point due) {
    ++unanswered_;
    Queue(position, due);
  }
  int unanswered() const { return unanswered_; }

  // The bytes to send. The caller erases what it has sent.
  virtual std::string& Output() { return output_; }
  virtual void Read(std::string_view bytes) = 0;

 protected:
  virtual void Queue(uint64_t position, Clock::time_point due) = 0;
  void Answered(Clock::time_point due) {
    --unanswered_;
    tally_.latencies.push_back(Clock::now() - due);
  }

  Tally& tally_;
  std::string output_;

 private:
  int unanswered_ = 0;
};

// Decide and DecideStream, straight on HTTP/2: gRPC's own client costs as much as a server does.
std::unique_ptr<Protocol> SpeakDecide(const Conversation& conversation, Tally& tally);
std::unique_ptr<Protocol> SpeakDecideStream(const Conversation& conversation, Tally& tally);
// Runs back_off.lua, which the server must have loaded, for each request.
std::unique_ptr<Protocol> SpeakRedis(const Conversation& conversation,
                                     const std::string& script_hash, Tally& tally);
// Asks for the decision of policy.rego over HTTP/1.1.
std::unique_ptr<Protocol> SpeakOpa(const Conversation& conversation, Tally& tally);

}  // namespace esm::bench
