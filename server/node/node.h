#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <string>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "policy/pacing/congestion.h"
#include "policy/state/device_history.h"
#include "server/access/certificates.h"
#include "server/decision_log/decision_log.h"
#include "server/metrics/metrics.h"
#include "server/node/server_options.h"
#include "server/recall/recorder.h"
#include "server/reload/policies.h"
#include "storage/pool/pool.h"
#include "storage/store/store.h"

namespace esm::server {

// All that the threads of one server share. Each part is thread-safe.
struct Node {
  // Loads the policies, locks and reads the data directory, and joins the pool.
  static absl::StatusOr<std::unique_ptr<Node>> Open(const Options& options);

  // Tells `congestion` the capacities of the live policy.
  void PublishCapacities();

  // Not beside the decision log, which people pass around.
  std::string log_key_path() const { return data_dir + "/" + storage::kLogKeyFile; }

  absl::Time start_time;
  std::string data_dir;
  std::unique_ptr<Policies> policies;
  Metrics metrics;
  policy::Congestion congestion;
  policy::DeviceHistory devices;
  std::unique_ptr<storage::Store> store;
  std::unique_ptr<recall::Recorder> recorder;
  // Keeps two orders of manual congestion, or the capacities of two reloads, from crossing on their
  // way to `congestion`.
  std::mutex congestion_mutex;
  std::atomic<bool> refusing_connections = false;

  // Each is null unless a flag asks for it.
  std::unique_ptr<Certificates> certificates;
  std::unique_ptr<DecisionLog> decision_log;
  std::unique_ptr<storage::Pool> pool;
};

}  // namespace esm::server
