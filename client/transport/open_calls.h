// Holds each call from its submission until its answer is taken, and so makes sure that there is
// exactly one. It is all that the host's threads share with the dispatcher's.
#pragma once

#include <condition_variable>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <map>
#include <mutex>
#include <unordered_map>
#include <vector>

#include "absl/status/status.h"
#include "client/messages/answer.h"
#include "client/messages/call.h"

namespace esm::client {

struct Settlement {
  CallPtr call;
  AnswerPtr answer;
};

// Thread-safe. No I/O is done under its lock, but for the eventfd's.
class OpenCalls {
 public:
  // Throws std::system_error if there is no descriptor to be had.
  explicit OpenCalls(size_t capacity);
  ~OpenCalls();

  // For the host.

  // RESOURCE_EXHAUSTED when full.
  absl::Status Add(const CallPtr& call);
  // For a call that was never added. It takes no account of the capacity.
  void AddAnswer(AnswerPtr answer);
  // False if no call with that tag is pending.
  bool Cancel(uint64_t tag);
  // Readable exactly while TakeAnswer() has something to give.
  int fd() const { return event_fd_; }
  AnswerPtr TakeAnswer();
  // Blocks until a call that was added as `awaited` is settled.
  AnswerPtr Await(const Call& call);

  // For the dispatcher.

  // The calls added since the last time.
  std::vector<CallPtr> TakeNew();
  // The earliest of the calls whose deadline has come. They stay until they are settled.
  std::vector<CallPtr> Overdue(Clock::time_point now, size_t limit) const;
  // Clock::time_point::max() if there is none.
  Clock::time_point NextDeadline() const;
  // Drops the answer to a call that already has one.
  void Settle(std::vector<Settlement> settlements);

 private:
  // Both keys end with the call's address, which makes them unique.
  template <typename Key>
  using Index = std::map<std::pair<Key, const Call*>, CallPtr>;

  void QueueLocked(AnswerPtr answer);
  void SettleLocked(const CallPtr& call, AnswerPtr answer);

  const size_t capacity_;
  const int event_fd_;

  mutable std::mutex mutex_;
  std::vector<CallPtr> new_;
  // The calls that are not settled. Awaited ones have no tag.
  Index<Clock::time_point> by_deadline_;
  Index<uint64_t> by_tag_;
  std::deque<AnswerPtr> answers_;
  std::unordered_map<const Call*, AnswerPtr> awaited_answers_;
  std::condition_variable awaited_settled_;
};

}  // namespace esm::client
