#include "client/transport/open_calls.h"

#include <sys/eventfd.h>
#include <unistd.h>

#include <cerrno>
#include <string>
#include <system_error>
#include <utility>

namespace esm::client {

OpenCalls::OpenCalls(size_t capacity)
    : capacity_(capacity), event_fd_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {
  if (event_fd_ < 0) throw std::system_error(errno, std::generic_category(), "eventfd");
}

OpenCalls::~OpenCalls() { close(event_fd_); }

absl::Status OpenCalls::Add(const CallPtr& call) {
  // Whatever can throw comes first, so that a failed submission leaves no trace.
  Index<Clock::time_point> deadline_entry = {{{call->deadline, call.get()}, call}};
  Index<uint64_t> tag_entry;
  if (!call->awaited) tag_entry.emplace(std::pair(call->tag, call.get()), call);

  const std::lock_guard lock(mutex_);
  if (by_deadline_.size() + answers_.size() >= capacity_) {
    return absl::ResourceExhaustedError("max_pending: " + std::to_string(capacity_) +
                                        " requests are pending already");
  }
  new_.push_back(call);
  by_deadline_.merge(deadline_entry);
  by_tag_.merge(tag_entry);
  return absl::OkStatus();
}

void OpenCalls::AddAnswer(AnswerPtr answer) {
  const std::lock_guard lock(mutex_);
  QueueLocked(std::move(answer));
}

bool OpenCalls::Cancel(uint64_t tag) {
  const std::lock_guard lock(mutex_);
  bool found = false;
  for (AnswerPtr& answer : answers_) {
    if (answer->tag != tag) continue;
    answer = std::make_unique<Answer>(tag, answer->rpc);
    found = true;
  }
  auto entry = by_tag_.lower_bound({tag, nullptr});
  while (entry != by_tag_.end() && entry->first.first == tag) {
    const CallPtr call = (entry++)->second;
    SettleLocked(call, std::make_unique<Answer>(tag, RpcOf(*call)));
    found = true;
  }
  return found;
}

AnswerPtr OpenCalls::TakeAnswer() {
  const std::lock_guard lock(mutex_);
  if (answers_.empty()) return nullptr;
  AnswerPtr answer = std::move(answers_.front());
  answers_.pop_front();
  eventfd_t count = 0;
  if (answers_.empty()) eventfd_read(event_fd_, &count);
  return answer;
}

AnswerPtr OpenCalls::Await(const Call& call) {
  std::unique_lock lock(mutex_);
  awaited_settled_.wait(lock, [&] { return call.settled.load(); });
  return std::move(awaited_answers_.extract(&call).mapped());
}

std::vector<CallPtr> OpenCalls::TakeNew() {
  const std::lock_guard lock(mutex_);
  return std::exchange(new_, {});
}

std::vector<CallPtr> OpenCalls::Overdue(Clock::time_point now, size_t limit) const {
  const std::lock_guard lock(mutex_);
  std::vector<CallPtr> overdue;
  for (const auto& [key, call] : by_deadline_) {
    if (call->deadline > now || overdue.size() == limit) break;
    overdue.push_back(call);
  }
  return overdue;
}

Clock::time_point OpenCalls::NextDeadline() const {
  const std::lock_guard lock(mutex_);
  return by_deadline_.empty() ? Clock::time_point::max() : by_deadline_.begin()->second->deadline;
}

void OpenCalls::Settle(std::vector<Settlement> settlements) {
  if (settlements.empty()) return;
  const std::lock_guard lock(mutex_);
  for (auto& [call, answer] : settlements) {
    if (!call->settled) SettleLocked(call, std::move(answer));
  }
}

void OpenCalls::QueueLocked(AnswerPtr answer) {
  answers_.push_back(std::move(answer));
  if (answers_.size() == 1) eventfd_write(event_fd_, 1);
}

void OpenCalls::SettleLocked(const CallPtr& call, AnswerPtr answer) {
  if (call->awaited) {
    awaited_answers_.emplace(call.get(), std::move(answer));
    awaited_settled_.notify_all();
  } else {
    QueueLocked(std::move(answer));
    by_tag_.erase({call->tag, call.get()});
  }
  by_deadline_.erase({call->deadline, call.get()});
  call->settled = true;
}

}  // namespace esm::client
