#include "server/node/node.h"

#include <filesystem>
#include <utility>
#include <vector>

#include "absl/time/clock.h"
#include "spdlog/spdlog.h"

namespace esm::server {
namespace {

template <typename Part>
absl::Status Assign(std::unique_ptr<Part>& part, absl::StatusOr<std::unique_ptr<Part>> opened) {
  if (!opened.ok()) return opened.status();
  part = *std::move(opened);
  return absl::OkStatus();
}

void Report(bool trouble, const std::string& line) {
  spdlog::log(trouble ? spdlog::level::err : spdlog::level::info, "{}", line);
}

absl::Status OpenCertificates(const Options& options, Node& node) {
  if (options.access.tls.cert.empty()) return absl::OkStatus();
  return Assign(node.certificates, Certificates::Open(options.access.tls));
}

absl::Status OpenPolicies(const Options& options, Node& node) {
  return Assign(node.policies, Policies::Open(options.policy, options.shadow_policy,
                                              std::filesystem::absolute(options.store.directory)));
}

absl::Status OpenStore(const Options& options, Node& node) {
  storage::StoreOptions store = options.store;
  store.report = Report;
  absl::Status opened = Assign(node.store, storage::Store::Open(std::move(store)));
  if (!opened.ok()) return opened;
  node.data_dir = std::filesystem::absolute(options.store.directory);

  const absl::Time now = absl::Now();
  node.store->ForEach(now, [&](std::string_view apn, const policy::Record& record) {
    node.congestion.Rebook(apn, record, now);
  });
  for (const auto& order : node.store->ListManual(now)) node.congestion.SetManual(order);
  return absl::OkStatus();
}

// These write beside the store, under its lock.
absl::Status OpenFiles(const Options& options, Node& node) {
  node.policies->Save();
  return Assign(node.recorder, recall::Recorder::Open(node.data_dir, options.recall));
}

absl::Status OpenDecisionLog(const Options& options, Node& node) {
  if (options.decision_log.path.empty()) return absl::OkStatus();
  DecisionLogOptions log = options.decision_log;
  log.key_path = node.log_key_path();
  constexpr int64_t kSomeEntries = 4096;
  if (log.max_file_bytes < kSomeEntries) {
    spdlog::warn("--decision-log-max-size is only {} bytes; is its unit missing, as in 100MiB?",
                 log.max_file_bytes);
  }
  return Assign(node.decision_log, DecisionLog::Open(log));
}

absl::Status JoinPool(const Options& options, Node& node) {
  if (options.pool.servers.empty()) return absl::OkStatus();
  storage::PoolOptions pool = options.pool;
  pool.report = Report;
  return Assign(node.pool, storage::Pool::Join(std::move(pool), *node.store, node.congestion));
}

}  // namespace

absl::StatusOr<std::unique_ptr<Node>> Node::Open(const Options& options) {
  auto node = std::make_unique<Node>();
  node->start_time = absl::Now();
  for (const auto step :
       {OpenCertificates, OpenPolicies, OpenStore, OpenFiles, OpenDecisionLog, JoinPool}) {
    absl::Status status = step(options, *node);
    if (!status.ok()) return status;
  }
  node->PublishCapacities();
  return node;
}

void Node::PublishCapacities() {
  const std::lock_guard lock(congestion_mutex);
  const std::shared_ptr<const policy::Policy> live = policies->current()->live;
  std::vector<policy::Capacity> capacities;
  for (const auto& [name, apn] : live->apns) {
    if (apn.capacity) capacities.push_back(*apn.capacity);
  }
  for (const policy::Rule& rule : live->rules.entries()) {
    if (rule.capacity) capacities.push_back(*rule.capacity);
  }
  congestion.SetCapacities(std::move(capacities), absl::Now());
}

}  // namespace esm::server
