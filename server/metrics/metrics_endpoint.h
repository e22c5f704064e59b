#pragma once

#include <functional>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "esm/v1/admin.pb.h"
#include "server/decision_log/decision_log.h"
#include "server/metrics/metrics.h"

namespace esm::server {

// What a scrape reads. All of it must outlive the endpoint.
struct MetricSources {
  const Metrics* metrics;
  // Called once for each scrape, on a thread of the endpoint.
  std::function<v1::GetStatusResponse()> status;
  // Null: there is none.
  const DecisionLog* decision_log = nullptr;
};

// Serves /metrics over HTTP, on threads of its own, until it is destroyed.
class MetricsEndpoint {
 public:
  // `address` is HOST:PORT. With port 0 the system picks one.
  static absl::StatusOr<std::unique_ptr<MetricsEndpoint>> Start(const std::string& address,
                                                                MetricSources sources);
  ~MetricsEndpoint();

  int port() const;

 private:
  struct Server;
  explicit MetricsEndpoint(std::unique_ptr<Server> server);

  std::unique_ptr<Server> server_;
};

}  // namespace esm::server
