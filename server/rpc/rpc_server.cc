#include "server/rpc/rpc_server.h"

#include <algorithm>
#include <future>
#include <list>
#include <optional>
#include <utility>

#include "absl/synchronization/mutex.h"
#include "grpc/grpc.h"
#include "grpcpp/resource_quota.h"
#include "grpcpp/server.h"
#include "grpcpp/server_builder.h"
#include "server/rpc/admin_service.h"
#include "server/rpc/calls.h"
#include "server/rpc/health_service.h"
#include "server/rpc/listener.h"
#include "server/rpc/monitor.h"
#include "server/rpc/tls_credentials.h"
#include "server/rpc/worker.h"
#include "spdlog/spdlog.h"

namespace esm::server {
namespace {

// How long a stop waits for a client that does not take its answers.
constexpr std::chrono::seconds kStopGrace{2};
constexpr std::chrono::milliseconds kGoodbyeGrace{100};
constexpr size_t kMaxGrpcMemory = size_t{1} << 30;
// The rest are for admin and reflection calls.
constexpr int kMaxSyncThreads = HealthService::kMaxWatchers + 32;

void SetLimits(const Options& options, grpc::ServerBuilder& builder) {
  // A peer that never speaks must not hold a descriptor for long.
  builder.AddChannelArgument(GRPC_ARG_SERVER_HANDSHAKE_TIMEOUT_MS, 20'000);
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

// Gives what hands that address's connections to the server.
Listener::Handler AddAcceptor(const net::ListenAddress& address, const Node& node,
                              grpc::ServerBuilder& builder) {
  using Acceptor = grpc::experimental::ExternalConnectionAcceptor;
  const bool tls = node.certificates != nullptr && !address.is_unix();
  const std::shared_ptr<Acceptor> acceptor = builder.experimental().AddExternalConnectionAcceptor(
      grpc::ServerBuilder::experimental_type::ExternalConnectionType::FROM_FD,
      tls ? TlsCredentials(*node.certificates) : grpc::InsecureServerCredentials());
  return [acceptor](int socket, int connection) {
    Acceptor::NewConnectionParameters parameters = {.listener_fd = socket, .fd = connection};
    acceptor->HandleNewConnection(&parameters);
  };
}

}  // namespace

struct RpcServer::Parts {
  explicit Parts(Node& node) : node(node) {}

  Node& node;
  // One for each listener. They own the credentials, which the server uses to its end.
  std::vector<Listener::Handler> handlers;
  std::list<Listener> listeners;
  DecisionService decision_service;
  HealthService health_service;
  std::unique_ptr<grpc::Service> admin_service;
  std::vector<std::unique_ptr<Worker>> workers;
  std::unique_ptr<grpc::Server> server;
  std::optional<Monitor> monitor;
  bool was_deciding = true;
};

RpcServer::RpcServer(std::unique_ptr<Parts> parts) : parts_(std::move(parts)) {}

absl::StatusOr<std::unique_ptr<RpcServer>> RpcServer::Start(const Options& options, Node& node) {
  // Debian builds Abseil with this debugging aid on. It takes one global lock inside each of
  // gRPC's.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  auto parts = std::make_unique<Parts>(node);
  grpc::ServerBuilder builder;
  SetLimits(options, builder);
  for (const net::ListenAddress& address : options.access.listen) {
    absl::Status bound = parts->listeners.emplace_back(address).Bind();
    if (!bound.ok()) return bound;
    parts->handlers.push_back(AddAcceptor(address, node, builder));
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
  if (parts->server == nullptr) return absl::UnavailableError("gRPC could not start");

  for (const auto& worker : parts->workers) {
    AwaitCalls(parts->decision_service, *worker);
    worker->Start();
  }
  parts->monitor.emplace(parts->workers, parts->health_service);
  auto handler = parts->handlers.begin();
  for (Listener& listener : parts->listeners) listener.Start(*handler++);
  return std::unique_ptr<RpcServer>(new RpcServer(std::move(parts)));
}

RpcServer::~RpcServer() {
  parts_->health_service.Stop();
  for (Listener& listener : parts_->listeners) listener.Close();
  parts_->monitor.reset();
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
    addresses.push_back(listener.address().ToString());
  }
  return addresses;
}

bool RpcServer::CheckHealth() {
  const bool deciding = parts_->monitor->deciding();
  if (std::exchange(parts_->was_deciding, deciding) != deciding) {
    if (deciding) {
      spdlog::info("every thread is deciding again");
    } else {
      spdlog::error("a thread has stopped deciding");
    }
  }
  const std::string lack = DescribeLackOfRoom();
  if (parts_->node.refusing_connections.exchange(!lack.empty()) == lack.empty()) {
    if (lack.empty()) {
      spdlog::info("new connections are taken again");
    } else {
      spdlog::error("{}", lack);
    }
  }
  return deciding;
}

}  // namespace esm::server
