#pragma once

#include <atomic>
#include <chrono>
#include <cstddef>
#include <functional>
#include <memory>
#include <utility>

#include "client/messages/call.h"
#include "grpc/support/time.h"
#include "grpcpp/alarm.h"
#include "grpcpp/completion_queue.h"

namespace esm::client {

// A completion queue whose tags are functions. For one thread, except Wake().
class EventQueue {
 public:
  using Handler = std::function<void(bool ok)>;

  // Requires idle().
  ~EventQueue() {
    queue_.Shutdown();
    void* tag = nullptr;
    bool ok = false;
    while (queue_.Next(&tag, &ok)) {
    }
  }

  grpc::CompletionQueue* grpc_queue() { return &queue_; }

  // For an operation that the caller starts at once.
  void* Tag(Handler handler) {
    auto* tag = new Handler(std::move(handler));
    ++operations_;
    return tag;
  }

  bool idle() const { return operations_ == 0; }

  // Makes the present or the next Run() return.
  void Wake() {
    if (!waking_.exchange(true)) alarm_.Set(&queue_, gpr_inf_past(GPR_CLOCK_MONOTONIC), &alarm_);
  }

  // Waits for an event, but not past `until`, and handles it and those that are ready with it.
  void Run(Clock::time_point until) {
    // `woken_` is still set if a handler has thrown.
    gpr_timespec deadline = ToTimespec(woken_ ? Clock::now() : until);
    void* tag = nullptr;
    bool ok = false;
    while (queue_.AsyncNext(&tag, &ok, deadline) == grpc::CompletionQueue::GOT_EVENT) {
      if (tag == &alarm_) {
        woken_ = true;
      } else {
        const std::unique_ptr<Handler> handler(static_cast<Handler*>(tag));
        --operations_;
        (*handler)(ok);
      }
      deadline = gpr_inf_past(GPR_CLOCK_MONOTONIC);
    }
    // Not inside the loop, or a busy host could keep it going.
    if (std::exchange(woken_, false)) waking_ = false;
  }

 private:
  static gpr_timespec ToTimespec(Clock::time_point time) {
    if (time == Clock::time_point::max()) return gpr_inf_future(GPR_CLOCK_MONOTONIC);
    const std::chrono::nanoseconds wait = time - Clock::now();
    if (wait.count() <= 0) return gpr_inf_past(GPR_CLOCK_MONOTONIC);
    return gpr_time_add(gpr_now(GPR_CLOCK_MONOTONIC),
                        gpr_time_from_nanos(wait.count(), GPR_TIMESPAN));
  }

  grpc::CompletionQueue queue_;
  size_t operations_ = 0;
  // An alarm may not be set again before its event has been taken.
  grpc::Alarm alarm_;
  std::atomic<bool> waking_ = false;
  bool woken_ = false;
};

}  // namespace esm::client
