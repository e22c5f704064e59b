#include "server/rpc/rpc_server.h"

#include <sys/stat.h>

#include <algorithm>
#include <future>
#include <utility>

#include "absl/synchronization/mutex.h"
#include "grpc/grpc.h"
#include "grpcpp/resource_quota.h"
#include "grpcpp/server.h"
#include "grpcpp/server_builder.h"
#include "server/rpc/admin_service.h"
#include "server/rpc/calls.h"
#include "server/rpc/health_service.h"
#include "server/rpc/tls_credentials.h"
#include "server/rpc/worker.h"
#include "spdlog/spdlog.h"

namespace esm::server {
namespace {

// How long a stop waits for a client that does not take its answers.
constexpr std::chrono::seconds kStopGrace{2};
constexpr std::chrono::milliseconds kGoodbyeGrace{100};
constexpr int kHealthChecksToMiss = 5;
constexpr size_t kMaxGrpcMemory = size_t{1} << 30;
// The rest are for admin and reflection calls.
constexpr int kMaxSyncThreads = HealthService::kMaxWatchers + 32;

void SetLimits(const Options& options, grpc::ServerBuilder& builder) {
  // Or a second server would silently take a part of the connections.
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  // Above --max-pending, so that the excess is refused here rather than queued in the client.
  builder.AddChannelArgument(GRPC_ARG_MAX_CONCURRENT_STREAMS,
                             std::max(2 * options.max_pending, 1024));
  builder.SetResourceQuota(
      grpc::ResourceQuota().Resize(kMaxGrpcMemory).SetMaxThreads(kMaxSyncThreads));
  // Nothing serves it, and it counts every call.
  builder.AddChannelArgument(GRPC_ARG_ENABLE_CHANNELZ, 0);

  // An MME wants to notice a dead server within seconds, and we a dead MME within minutes.
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS, 500);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 60'000);
}

struct Listener {
  ListenAddress address;
  std::shared_ptr<grpc::ServerCredentials> credentials;
  int bound_port = 0;
};

std::vector<Listener> MakeListeners(const Options& options, const Node& node) {
  std::vector<Listener> listeners;
  for (const ListenAddress& address : options.access.listen) {
    const bool tls = node.certificates != nullptr && !address.is_unix();
    listeners.push_back(
        {address, tls ? TlsCredentials(*node.certificates) : grpc::InsecureServerCredentials()});
  }
  return listeners;
}

void OnBound(Listener& listener) {
  if (listener.address.is_unix()) {
    // The MME runs as another user, in the server's group.
    chmod(listener.address.path.c_str(), S_IRUSR | S_IWUSR | S_IRGRP | S_IWGRP);
  } else {
    listener.address.port = listener.bound_port;
  }
}

}  // namespace

struct RpcServer::Parts {
  std::vector<Listener> listeners;
  DecisionService decision_service;
  HealthService health_service;
  std::unique_ptr<grpc::Service> admin_service;
  std::vector<std::unique_ptr<Worker>> workers;
  std::unique_ptr<grpc::Server> server;
};

RpcServer::RpcServer(std::unique_ptr<Parts> parts) : parts_(std::move(parts)) {}

absl::StatusOr<std::unique_ptr<RpcServer>> RpcServer::Start(const Options& options, Node& node) {
  // Debian builds Abseil with this debugging aid on. It takes one global lock inside each of
  // gRPC's.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  auto parts = std::make_unique<Parts>();
  grpc::ServerBuilder builder;
  SetLimits(options, builder);
  parts->listeners = MakeListeners(options, node);
  for (Listener& listener : parts->listeners) {
    builder.AddListeningPort(listener.address.ToString(), listener.credentials,
                             &listener.bound_port);
  }
  parts->admin_service = MakeAdminService(node, options.access.admin_identities);
  builder.RegisterService(&parts->decision_service)
      .RegisterService(parts->admin_service.get())
      .RegisterService(&parts->health_service);
  for (int i = 0; i < options.threads; ++i) {
    parts->workers.push_back(
        std::make_unique<Worker>(node, builder.AddCompletionQueue(), options.max_pending));
  }
  parts->server = builder.BuildAndStart();
  if (parts->server == nullptr) return absl::UnavailableError("cannot listen on every address");

  for (Listener& listener : parts->listeners) OnBound(listener);
  for (const auto& worker : parts->workers) {
    AwaitCalls(parts->decision_service, *worker);
    worker->Start();
  }
  return std::unique_ptr<RpcServer>(new RpcServer(std::move(parts)));
}

RpcServer::~RpcServer() {
  parts_->health_service.Stop();
  for (const auto& worker : parts_->workers) worker->EndStreams();
  const std::future<void> shutdown = std::async(std::launch::async, [this] {
    parts_->server->Shutdown(std::chrono::system_clock::now() + kStopGrace);
  });
  for (const auto& worker : parts_->workers) worker->Stop();
  // Every call is over, but gRPC would spend the whole grace on an idle client's goodbye.
  if (shutdown.wait_for(kGoodbyeGrace) == std::future_status::timeout) {
    grpc_server_cancel_all_calls(parts_->server->c_server());
  }
}

std::vector<std::string> RpcServer::addresses() const {
  std::vector<std::string> addresses;
  addresses.reserve(parts_->listeners.size());
  for (const Listener& listener : parts_->listeners) {
    addresses.push_back(listener.address.ToString());
  }
  return addresses;
}

bool RpcServer::CheckHealth() {
  bool healthy = true;
  for (const auto& worker : parts_->workers) healthy &= worker->Ping() < kHealthChecksToMiss;
  if (parts_->health_service.SetServing(healthy)) {
    if (healthy) {
      spdlog::info("every thread is deciding again");
    } else {
      spdlog::error("a thread has stopped deciding");
    }
  }
  return healthy;
}

}  // namespace esm::server
