#include "server/process/run.h"

#include <pthread.h>
#include <sys/stat.h>
#include <systemd/sd-daemon.h>
#include <unistd.h>

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <csignal>
#include <cstdlib>
#include <memory>
#include <mutex>
#include <stop_token>
#include <string>
#include <thread>
#include <utility>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "server/admin/admin.h"
#include "server/log/log.h"
#include "server/metrics/metrics_endpoint.h"
#include "server/node/node.h"
#include "server/node/status.h"
#include "server/rpc/rpc_server.h"
#include "spdlog/spdlog.h"
#include "version.h"

namespace esm::server {
namespace {

// Less than the ten seconds that container runtimes give.
constexpr std::chrono::seconds kStopLimit{8};

std::atomic<bool> requested = false;

// Starts a thread that waits for SIGTERM or SIGINT. It then wakes the calling thread with SIGHUP,
// and ends the process if that is still there after kStopLimit, as it would be on a hung disk.
// Every thread must have the three signals blocked.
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

// Every thread inherits the mask, so the signals wait for those that ask for them.
void HoldSignals() {
  // A closed pipe and a limit on file size are errors of one write, not reasons to end.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  sigset_t signals;
  sigemptyset(&signals);
  for (const int signal : {SIGHUP, SIGINT, SIGTERM}) sigaddset(&signals, signal);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
}

// It does nothing outside systemd.
void NotifySystemd(const std::string& state) { sd_notify(0, state.c_str()); }

void ReloadOnSignal(Node& node) {
  const auto monotonic = std::chrono::steady_clock::now().time_since_epoch();
  NotifySystemd(
      absl::StrFormat("RELOADING=1\nMONOTONIC_USEC=%d", monotonic / std::chrono::microseconds(1)));
  admin::Reload(node);
  NotifySystemd("READY=1");
}

// Returns when it is time to stop.
void ServeSignals(Node& node) {
  constexpr timespec kCertificatePeriod = {.tv_sec = 1};
  sigset_t hangup;
  sigemptyset(&hangup);
  sigaddset(&hangup, SIGHUP);
  while (true) {
    const int signal = sigtimedwait(&hangup, nullptr, &kCertificatePeriod);
    if (StopRequested()) return;
    if (signal == SIGHUP) {
      ReloadOnSignal(node);
    } else if (node.certificates != nullptr) {
      node.certificates->Refresh();
    }
  }
}

// What `systemctl status` shows.
std::string StatusLine(const v1::GetStatusResponse& status) {
  if (!status.problems().empty()) return "degraded: " + status.problems(0);
  return absl::StrFormat("policy %s, %d records", status.policy().version(),
                         status.storage().records());
}

// On a thread of its own, since a reload may take longer than systemd's watchdog waits.
void Watch(const std::stop_token& stop, const Node& node, RpcServer& server) {
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any sleep;
  std::string shown;
  while (!stop.stop_requested()) {
    if (server.CheckHealth()) NotifySystemd("WATCHDOG=1");
    const std::string line = StatusLine(Describe(node));
    if (std::exchange(shown, line) != line) {
      NotifySystemd("STATUS=" + line.substr(0, line.find('\n')));
    }
    sleep.wait_for(lock, stop, RpcServer::kHealthCheckPeriod, [] { return false; });
  }
}

absl::StatusOr<std::unique_ptr<MetricsEndpoint>> ServeMetrics(const Options& options,
                                                              const Node& node) {
  if (!options.access.metrics_listen) return nullptr;
  return MetricsEndpoint::Start(
      options.access.metrics_listen->ToString(),
      {&node.metrics, [&node] { return Describe(node); }, node.decision_log.get()});
}

void Announce(const Options& options, const Node& node, const RpcServer& server,
              const MetricsEndpoint* metrics) {
  if (metrics != nullptr) {
    net::ListenAddress address = *options.access.metrics_listen;
    address.port = metrics->port();
    spdlog::info("metrics at http://{}/metrics", address.ToString());
  }
  const v1::GetStatusResponse status = Describe(node);
  spdlog::info("esmd {} serving on {}, with {}", kVersion, absl::StrJoin(server.addresses(), ", "),
               absl::StrFormat("policy %s and %d records", status.policy().version(),
                               status.storage().records()));
  NotifySystemd("READY=1");
}

// Before the state is read, which can take many seconds.
absl::Status CheckListeners(const AccessOptions& access) {
  absl::Status status;
  for (const net::ListenAddress& address : access.listen) {
    status.Update(net::CheckAvailable(address));
  }
  if (access.metrics_listen) status.Update(net::CheckAvailable(*access.metrics_listen));
  return status;
}

}  // namespace

absl::Status Run(const Options& options) {
  HoldSignals();
  // The state and the decision log tell of subscribers.
  umask(S_IRWXG | S_IRWXO);
  SetUpLog();
  AwaitStopRequest();

  if (absl::Status available = CheckListeners(options.access); !available.ok()) return available;
  const absl::StatusOr<std::unique_ptr<Node>> opened = Node::Open(options);
  if (!opened.ok()) return opened.status();
  Node& node = **opened;
  const auto metrics = ServeMetrics(options, node);
  if (!metrics.ok()) return metrics.status();
  const absl::StatusOr<std::unique_ptr<RpcServer>> server = RpcServer::Start(options, node);
  if (!server.ok()) return server.status();

  Announce(options, node, **server, metrics->get());
  const std::jthread watcher(Watch, std::cref(node), std::ref(**server));
  ServeSignals(node);
  spdlog::info("stopping");
  NotifySystemd("STOPPING=1");
  return absl::OkStatus();
}

}  // namespace esm::server
