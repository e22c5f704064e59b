#include "client/transport/host.h"

#include <openssl/crypto.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <cstdlib>
#include <mutex>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

#include "absl/cleanup/cleanup.h"

namespace esm::client {
namespace {

// More than gRPC takes as it starts, since the host's other threads may take some meanwhile.
constexpr size_t kDescriptorsForGrpc = 8;

// It starts a thread for each core, within these bounds, and a few for timers and names.
unsigned ThreadsForGrpc() { return std::clamp(std::thread::hardware_concurrency(), 2U, 32U) + 6; }

struct ExitHooks {
  std::timed_mutex mutex;
  std::list<std::function<void()>> list;
};

// Never destroyed, since a host may close a client late in exit().
ExitHooks& Hooks() {
  static auto* const hooks = new ExitHooks();
  return *hooks;
}

void RunExitHooks() {
  // In the child of a fork(), the thread that holds it may be gone.
  const std::unique_lock lock(Hooks().mutex, std::chrono::milliseconds(100));
  if (!lock) return;
  for (const auto& hook : Hooks().list) hook();
}

void CheckDescriptors() {
  std::vector<int> probes;
  probes.reserve(kDescriptorsForGrpc);
  const absl::Cleanup release = [&] { std::ranges::for_each(probes, close); };
  while (probes.size() < kDescriptorsForGrpc) {
    const int probe = eventfd(0, EFD_CLOEXEC);
    if (probe < 0) {
      throw std::system_error(errno, std::generic_category(), "too few descriptors are free");
    }
    probes.push_back(probe);
  }
}

void CheckThreads() {
  std::mutex gate;
  std::vector<std::jthread> probes;
  const std::lock_guard closed(gate);
  try {
    while (probes.size() < ThreadsForGrpc()) {
      probes.emplace_back([&gate] { const std::lock_guard passed(gate); });
    }
  } catch (const std::system_error& error) {
    throw std::system_error(error.code(), "too few threads can be started");
  }
}

}  // namespace

void CheckRoomForGrpc() {
  CheckThreads();
  CheckDescriptors();
}

void PrepareForExit() {
  static std::once_flag once;
  std::call_once(once, [] {
    OPENSSL_init_crypto(OPENSSL_INIT_NO_ATEXIT, nullptr);
    std::atexit(RunExitHooks);
  });
}

ExitHook::ExitHook(std::function<void()> hook) {
  // A child of fork() has none of the threads that a hook would wait for.
  auto in_this_process = [owner = getpid(), hook = std::move(hook)] {
    if (getpid() == owner) hook();
  };
  const std::lock_guard lock(Hooks().mutex);
  entry_ = Hooks().list.emplace(Hooks().list.end(), std::move(in_this_process));
}

ExitHook::~ExitHook() {
  const std::lock_guard lock(Hooks().mutex);
  Hooks().list.erase(entry_);
}

}  // namespace esm::client
