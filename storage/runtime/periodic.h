#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <stop_token>
#include <thread>
#include <utility>

namespace esm::storage {

using SteadyClock = std::chrono::steady_clock;

// False if it was cut short.
inline bool Pause(SteadyClock::duration length, const std::stop_token& stop) {
  std::mutex mutex;
  std::condition_variable_any stopped;
  std::unique_lock lock(mutex);
  return !stopped.wait_for(lock, stop, length, [&] { return stop.stop_requested(); });
}

// Runs a task on a thread of its own, with a pause before each run, until it is destroyed.
class Periodic {
 public:
  Periodic(SteadyClock::duration pause, std::function<void()> task)
      : thread_([pause, task = std::move(task)](const std::stop_token& stop) {
          while (Pause(pause, stop)) task();
        }) {}

 private:
  std::jthread thread_;
};

}  // namespace esm::storage
