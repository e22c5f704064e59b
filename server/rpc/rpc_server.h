#pragma once

#include <chrono>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/node/node.h"
#include "server/node/server_options.h"

namespace esm::server {

// The listeners, and behind them the decision, admin, health and reflection services.
class RpcServer {
 public:
  static constexpr std::chrono::seconds kHealthCheckPeriod{1};

  // `node` must outlive the server.
  static absl::StatusOr<std::unique_ptr<RpcServer>> Start(const Options& options, Node& node);
  // Takes no more calls, and sends the answers that are already decided.
  ~RpcServer();

  // With the ports that the system picked.
  std::vector<std::string> addresses() const;

  // Says whether every thread that decides is at work. It also logs each change of health, and
  // tells the node. One thread calls it, once in each period.
  bool CheckHealth();

 private:
  struct Parts;
  explicit RpcServer(std::unique_ptr<Parts> parts);

  std::unique_ptr<Parts> parts_;
};

}  // namespace esm::server
