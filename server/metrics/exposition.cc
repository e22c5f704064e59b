#include "server/metrics/exposition.h"

#include <unistd.h>

#include <ctime>
#include <fstream>
#include <limits>
#include <map>
#include <string>
#include <string_view>
#include <utility>

namespace esm::server {
namespace {

using Labels = std::vector<prometheus::ClientMetric::Label>;
using prometheus::MetricType;

class Page {
 public:
  void Gauge(std::string_view name, std::string_view help, double value, Labels labels = {}) {
    Add(name, help, MetricType::Gauge, std::move(labels)).gauge.value = value;
  }

  void Counter(std::string_view name, std::string_view help, double value, Labels labels = {}) {
    Add(name, help, MetricType::Counter, std::move(labels)).counter.value = value;
  }

  prometheus::ClientMetric& Add(std::string_view name, std::string_view help, MetricType type,
                                Labels labels) {
    const auto [position, is_new] = positions_.try_emplace(name, families_.size());
    if (is_new) families_.push_back({std::string(name), std::string(help), type, {}});
    prometheus::ClientMetric& metric = families_[position->second].metric.emplace_back();
    metric.label = std::move(labels);
    return metric;
  }

  std::vector<prometheus::MetricFamily> Take() { return std::move(families_); }

 private:
  std::vector<prometheus::MetricFamily> families_;
  std::map<std::string_view, size_t> positions_;
};

// For a Timestamp or a Duration.
template <typename Message>
double Seconds(const Message& time) {
  return time.seconds() + time.nanos() * 1e-9;
}

void AddCounters(const CounterFamily& family, Page& page) {
  for (const auto& [values, count] : family.series) {
    Labels labels;
    for (size_t i = 0; i < values.size(); ++i) {
      if (!values[i].empty()) labels.push_back({std::string(family.label_names[i]), values[i]});
    }
    page.Counter(family.name, family.help, count, std::move(labels));
  }
}

void AddLatencies(const Latencies& latencies, Page& page) {
  auto& histogram = page.Add("esmd_request_duration_seconds",
                             "From the arrival of a call or stream message to its answer.",
                             MetricType::Histogram, {{"rpc", std::string(latencies.rpc)}})
                        .histogram;
  histogram.sample_sum = std::chrono::duration<double>(latencies.sum).count();
  for (size_t i = 0; i < latencies.buckets.size(); ++i) {
    histogram.sample_count += latencies.buckets[i];
    const double bound = i < kLatencyBounds.size() ? kLatencyBounds[i] / 1e6
                                                   : std::numeric_limits<double>::infinity();
    histogram.bucket.push_back({histogram.sample_count, bound});
  }
}

void AddPolicy(const std::string& role, const v1::PolicyStatus& policy, Page& page) {
  page.Gauge("esmd_policy_info", "The version of the policy in force.", 1,
             {{"role", role}, {"version", policy.version()}});
  page.Gauge("esmd_policy_load_time_seconds", "When the policy in force was loaded.",
             Seconds(policy.load_time()), {{"role", role}});
  page.Gauge("esmd_policy_reload_failed", "1 if the file has faults and an older version is used.",
             policy.reload_failed(), {{"role", role}});
}

void AddStorage(const v1::StorageStatus& storage, Page& page) {
  page.Gauge("esmd_records", "Back-off records held.", storage.records());
  page.Gauge("esmd_storage_degraded", "1 if the disk is failing or stalled.", storage.degraded());
  page.Gauge("esmd_storage_damaged_at_start", "1 if this start found files that were damaged.",
             !storage.loss().empty());
  page.Gauge("esmd_storage_unwritten_changes", "Changes that are in memory only.",
             storage.unwritten());
}

void AddCapacity(const v1::CapacityUsage& usage, Page& page) {
  const Labels labels = {{"capacity", usage.name()}};
  page.Gauge("esmd_capacity_limit_per_second", "This node's share of the capacity.",
             usage.per_second() > 0 ? usage.per_second() : std::numeric_limits<double>::infinity(),
             labels);
  page.Gauge("esmd_capacity_learned_per_second", "What the gateway takes; 0 while it keeps up.",
             usage.learned_per_second(), labels);
  page.Gauge("esmd_capacity_gateway_down", "1 while the gateway gets only probes.",
             usage.gateway_down() ? 1 : 0, labels);
  page.Gauge("esmd_capacity_offered_per_second", "Requests that asked for room.",
             usage.offered_per_second(), labels);
  page.Gauge("esmd_capacity_admitted_per_second", "Requests that were given room.",
             usage.admitted_per_second(), labels);
  page.Gauge("esmd_capacity_waiting_devices", "Devices that were given a time to return.",
             usage.waiting(), labels);
  page.Gauge("esmd_capacity_drain_time_seconds", "When the last of them is due; 0 if none waits.",
             Seconds(usage.drain_time()), labels);
  page.Gauge("esmd_capacity_time_to_drain_seconds", "How long it is until then.",
             usage.time_to_drain().seconds(), labels);
  page.Counter("esmd_capacity_unpaced_rejects_total", "Unprotected rejects, which cannot be paced.",
               usage.unpaced_rejects(), labels);
}

void AddCongestion(const v1::CongestionStatus& congestion, Page& page) {
  for (const v1::CapacityUsage& usage : congestion.capacities()) AddCapacity(usage, page);
  for (const v1::ManualCongestion& order : congestion.manual()) {
    const std::string target = !order.imei_tac().empty() ? "tac/" + order.imei_tac()
                               : !order.rule().empty()   ? "rule/" + order.rule()
                                                         : order.apn();
    page.Gauge("esmd_manual_congestion_ratio", "The share of requests refused by an order.",
               order.share(), {{"apn", target}});
  }
  // Not by name: under the APN "*", a device chose it.
  page.Gauge("esmd_gateway_congested_apns", "APNs held back by a gateway's back-off time.",
             congestion.gateways_size());
}

void AddPool(const v1::PoolStatus& pool, Page& page) {
  page.Gauge("esmd_pool_connected", "1 if this node reaches the pool.", pool.connected());
  page.Gauge("esmd_pool_in_step", "1 if this node has the records and the time of the others.",
             pool.in_step());
  page.Gauge("esmd_pool_backlog_changes", "Changes that the pool has yet to acknowledge.",
             pool.backlog());
  page.Gauge("esmd_pool_lag_seconds", "How long a change takes to come through the pool.",
             Seconds(pool.lag()));
  page.Gauge("esmd_pool_peers", "Other nodes that this node knows of.", pool.peers_size());
  for (const v1::Peer& peer : pool.peers()) {
    page.Gauge("esmd_pool_peer_silence_seconds", "How long ago a node was last heard from.",
               Seconds(peer.silence()), {{"peer", peer.node()}});
  }
}

void AddStatus(const v1::GetStatusResponse& status, Page& page) {
  page.Gauge("esmd_build_info", "The release of esmd.", 1, {{"version", status.version()}});
  page.Gauge("process_start_time_seconds", "When the server started.",
             Seconds(status.start_time()));
  page.Gauge("esmd_degraded", "1 if decisions go on, but something needs the operator.",
             status.health() == v1::HEALTH_DEGRADED);
  AddPolicy("live", status.policy(), page);
  if (status.has_shadow()) AddPolicy("shadow", status.shadow().policy(), page);
  AddStorage(status.storage(), page);
  AddCongestion(status.congestion(), page);
  if (status.has_pool()) AddPool(status.pool(), page);
}

void AddDecisionLog(const DecisionLogCounts& counts, Page& page) {
  page.Counter("esmd_decision_log_written_total", "Entries written to the decision log.",
               counts.written);
  for (const auto& [reason, count] : {std::pair("queue_full", counts.dropped_queue_full),
                                      std::pair("write_failed", counts.dropped_write_failed)}) {
    page.Counter("esmd_decision_log_dropped_total", "Entries missing from the decision log.", count,
                 {{"reason", reason}});
  }
}

void AddProcess(Page& page) {
  page.Counter("process_cpu_seconds_total", "User and system CPU time.",
               static_cast<double>(std::clock()) / CLOCKS_PER_SEC);
  int64_t mapped_pages = 0;
  int64_t resident_pages = 0;
  if (std::ifstream("/proc/self/statm") >> mapped_pages >> resident_pages) {
    page.Gauge("process_resident_memory_bytes", "Resident memory.",
               resident_pages * sysconf(_SC_PAGESIZE));
  }
}

}  // namespace

std::vector<prometheus::MetricFamily> Expose(const Counts& counts,
                                             const v1::GetStatusResponse& status,
                                             const std::optional<DecisionLogCounts>& decision_log) {
  Page page;
  for (const CounterFamily& family : counts.counters) AddCounters(family, page);
  for (const Latencies& latencies : counts.latencies) AddLatencies(latencies, page);
  AddStatus(status, page);
  if (decision_log) AddDecisionLog(*decision_log, page);
  AddProcess(page);
  return page.Take();
}

}  // namespace esm::server
