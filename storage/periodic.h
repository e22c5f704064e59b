#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>

namespace esm::storage {

using SteadyClock = std::chrono::steady_clock;

// Runs a task on a thread of its own, with a pause before each run, until it is destroyed.
class Periodic {
 public:
  Periodic(SteadyClock::duration pause, std::function<void()> task)
      : thread_([pause, task = std::move(task)](const std::stop_token& stop) {
          std::mutex mutex;
          std::condition_variable_any stopped;
          std::unique_lock lock(mutex);
          while (!stopped.wait_for(lock, stop, pause, [&] { return stop.stop_requested(); })) {
            task();
          }
        }) {}

 private:
  std::jthread thread_;
};

}  // namespace esm::storage
