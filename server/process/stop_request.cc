#include "server/process/stop_request.h"

#include <pthread.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <cstdlib>
#include <thread>

#include "spdlog/spdlog.h"

namespace esm::server {
namespace {

std::atomic<bool> requested = false;

}  // namespace

void AwaitStopRequest() {
  // The thread may outlive main(), and with it spdlog's own reference.
  std::thread([caller = pthread_self(), logger = spdlog::default_logger()] {
    pthread_setname_np(pthread_self(), "esmd-stop");
    sigset_t signals;
    sigemptyset(&signals);
    for (const int signal : {SIGINT, SIGTERM}) sigaddset(&signals, signal);
    int received = 0;
    sigwait(&signals, &received);
    requested = true;
    pthread_kill(caller, SIGHUP);

    std::this_thread::sleep_for(kStopLimit);
    // The log may be on the same disk.
    alarm(1);
    logger->error("not stopped after {} s, so ending now; the disk may be hung",
                  kStopLimit.count());
    std::_Exit(EXIT_FAILURE);
  }).detach();
}

bool StopRequested() { return requested; }

}  // namespace esm::server
