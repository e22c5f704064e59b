#include "server/node/status.h"

#include <algorithm>
#include <string>
#include <utility>

#include "absl/strings/str_format.h"
#include "absl/time/clock.h"
#include "policy/api/proto_time.h"
#include "policy/pacing/order_key.h"
#include "version.h"

namespace esm::server {
namespace {

v1::StorageStatus DescribeStorage(const Node& node) {
  const storage::DiskStatus disk = node.store->disk_status();
  v1::StorageStatus status;
  status.set_data_dir(node.data_dir);
  status.set_records(node.store->size());
  status.set_degraded(disk.degraded);
  status.set_error(disk.error);
  status.set_unwritten(disk.unwritten);
  status.set_loss(disk.loss);
  return status;
}

v1::PoolStatus DescribePool(const storage::PoolStatus& pool) {
  v1::PoolStatus status;
  status.set_node(pool.node);
  status.set_connected(pool.connected);
  status.set_error(pool.error);
  status.set_in_step(pool.connected && pool.difference.empty());
  if (pool.connected) status.set_difference(pool.difference);
  status.set_backlog(pool.backlog);
  *status.mutable_lag() = ToProto(pool.lag);
  for (const storage::PeerStatus& peer : pool.peers) {
    v1::Peer& entry = *status.add_peers();
    entry.set_node(peer.node);
    *entry.mutable_silence() = ToProto(peer.silence);
  }
  return status;
}

v1::CapacityUsage DescribeUsage(const policy::CapacityUsage& usage, absl::Time now) {
  v1::CapacityUsage status;
  status.set_name(usage.name);
  status.set_per_second(usage.per_second);
  status.set_offered_per_second(usage.offered_per_second);
  status.set_admitted_per_second(usage.admitted_per_second);
  status.set_waiting(usage.waiting);
  if (usage.waiting > 0) {
    *status.mutable_drain_time() = ToProto(usage.booked_until);
    *status.mutable_time_to_drain() = ToProto(std::max(usage.booked_until, now) - now);
  }
  status.set_learned_per_second(usage.learned_per_second.value_or(0));
  status.set_gateway_down(usage.gateway_down);
  status.set_unpaced_rejects(usage.unpaced_rejects);
  return status;
}

void AddProblems(v1::GetStatusResponse& status) {
  for (const v1::PolicyStatus* file : {&status.policy(), &status.shadow().policy()}) {
    for (const std::string& problem : file->list_problems()) status.add_problems(problem);
    if (!file->reload_failed() || !file->list_problems().empty()) continue;
    status.add_problems(absl::StrFormat("%s has faults, so version %s stays in force", file->path(),
                                        file->version()));
  }
  if (status.storage().degraded()) {
    status.add_problems("back-offs are kept in memory only: " + status.storage().error());
  }
  if (status.has_pool() && !status.pool().connected()) {
    status.add_problems("cut off from the pool: " + status.pool().error());
  }
  if (!status.pool().difference().empty()) {
    status.add_problems("out of step with the pool: " + status.pool().difference());
  }
}

}  // namespace

v1::GetStatusResponse Describe(const Node& node) {
  const absl::Time now = absl::Now();
  v1::GetStatusResponse status;
  status.set_version(std::string(kVersion));
  *status.mutable_start_time() = ToProto(node.start_time);
  node.policies->Describe(status);
  *status.mutable_storage() = DescribeStorage(node);
  *status.mutable_congestion() = Describe(node.congestion, now);
  if (node.pool != nullptr) *status.mutable_pool() = DescribePool(node.pool->status());

  AddProblems(status);
  if (node.refusing_connections) {
    status.add_problems("new connections are refused: the limit on open files is reached");
  }
  if (node.certificates != nullptr) {
    std::string problem = node.certificates->Problem(now);
    if (!problem.empty()) status.add_problems(std::move(problem));
  }
  status.set_health(status.problems().empty() ? v1::HEALTH_OK : v1::HEALTH_DEGRADED);
  return status;
}

v1::CongestionStatus Describe(const policy::Congestion& congestion, absl::Time now) {
  v1::CongestionStatus status;
  for (const auto& order : congestion.ListManual(now)) *status.add_manual() = Describe(order);
  for (const policy::GatewayCongestion& gateway : congestion.ListGateways(now)) {
    v1::GatewayCongestion& entry = *status.add_gateways();
    entry.set_apn(gateway.apn);
    *entry.mutable_end_time() = ToProto(gateway.until);
  }
  for (const auto& usage : congestion.Usage(now)) {
    *status.add_capacities() = DescribeUsage(usage, now);
  }
  return status;
}

v1::ManualCongestion Describe(const policy::ManualCongestion& order) {
  v1::ManualCongestion status;
  if (order.apn.starts_with(policy::kModelKey)) {
    status.set_imei_tac(order.apn.substr(policy::kModelKey.size()));
  } else if (order.apn.starts_with(policy::kRuleKey)) {
    status.set_rule(order.apn.substr(policy::kRuleKey.size()));
  } else {
    status.set_apn(order.apn);
  }
  status.set_share(order.share);
  *status.mutable_end_time() = ToProto(order.until);
  return status;
}

}  // namespace esm::server
