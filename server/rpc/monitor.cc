#include "server/rpc/monitor.h"

#include <pthread.h>

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <mutex>

#include "grpc/support/time.h"
#include "grpcpp/completion_queue.h"
#include "server/rpc/listener.h"

namespace esm::server {
namespace {

// Pings are counted rather than timed, so that a pause of the whole process blames no worker.
constexpr int kPingsToMiss = std::chrono::seconds(5) / Worker::kPingPeriod;

// A thread that waits on any queue reads every socket meanwhile.
void ReadSockets(grpc::CompletionQueue& empty_queue, std::chrono::milliseconds time) {
  void* tag = nullptr;
  bool ok = false;
  empty_queue.AsyncNext(&tag, &ok, gpr_time_from_millis(time.count(), GPR_TIMESPAN));
}

}  // namespace

Monitor::Monitor(const std::vector<std::unique_ptr<Worker>>& workers, HealthService& health)
    : workers_(workers),
      health_(health),
      thread_([this](const std::stop_token& stop) { Run(stop); }) {}

void Monitor::Run(const std::stop_token& stop) {
  pthread_setname_np(pthread_self(), "esmd-monitor");
  grpc::CompletionQueue empty_queue;
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any sleep;
  while (!stop.stop_requested()) {
    int missed = 0;
    for (const auto& worker : workers_) missed = std::max(missed, worker->Ping());
    deciding_ = missed < kPingsToMiss;
    health_.Set({.deciding = deciding_, .accepting = DescribeLackOfRoom().empty()});
    // As a rule only workers read the sockets, which saves each call a switch of threads. While
    // one is late, there may be none left to read a health check.
    if (missed > 0) {
      ReadSockets(empty_queue, Worker::kPingPeriod);
    } else {
      sleep.wait_for(lock, stop, Worker::kPingPeriod, [] { return false; });
    }
  }
}

}  // namespace esm::server
