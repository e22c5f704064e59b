#include "server/metrics/metrics.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <map>
#include <mutex>
#include <string>
#include <string_view>
#include <thread>
#include <vector>

#include "policy/audit/verdict_word.h"
#include "server/metrics/counter_table.h"
#include "server/metrics/counts.h"

namespace esm::server {
namespace {

// In the order of EmptyFamilies().
enum Family : uint8_t {
  kDecisions,
  kWithheld,
  kShed,
  kMobility,
  kShadow,
  kErrors,
  kReloads,
  kFamilyCount
};

// A series that an alert watches starts at zero, or rate() would miss its first rise.
std::vector<CounterFamily> EmptyFamilies() {
  using Values = std::vector<std::string>;
  return {
      {"esmd_decisions_total",
       "Answers to ESM requests, without dry runs.",
       {"verdict", "cause", "apn", "rule"}},
      {"esmd_withheld_ies_total",
       "IEs that the policy asked for and the inclusion rules removed.",
       {"ie", "reason", "cause"}},
      {"esmd_shed_decisions_total", "Answers to ShedConnection.", {"result", "rule"}},
      {"esmd_mobility_decisions_total", "Answers to DecideMobility.", {"verdict", "rule"}},
      {"esmd_shadow_decisions_total",
       "Requests that the shadow policy decided too, by how its answer differed.",
       {"difference", "apn", "rule"}},
      {"esmd_request_errors_total",
       "Requests that got an error in place of an answer.",
       {"reason"},
       {{Values{"invalid"}, 0}, {Values{"overload"}, 0}}},
      {"esmd_policy_reloads_total",
       "Attempts to reload the policy.",
       {"result"},
       {{Values{"failure"}, 0}, {Values{"success"}, 0}}},
  };
}

// In the order of Rpc.
constexpr auto kRpcNames = std::to_array<std::string_view>(
    {"Decide", "DecideStream", "ClearBackOff", "ShedConnection", "DecideMobility"});

// Rules times APNs can be many, and the names of earlier policies stay.
constexpr size_t kMaxSeriesPerThread = 20'000;
constexpr std::string_view kOverflow = "(overflow)";

std::string_view CauseLabel(const v1::DecideResponse& response) {
  static const auto* const numbers = [] {
    auto* texts = new std::array<std::string, 256>();
    for (size_t i = 0; i < texts->size(); ++i) (*texts)[i] = std::to_string(i);
    return texts;
  }();
  return (*numbers)[static_cast<uint8_t>(response.esm_cause())];
}

// Never the response's APN, which a device chose.
std::string_view ApnLabel(const policy::Outcome& outcome) {
  return outcome.apn == nullptr ? "(other)" : std::string_view(outcome.apn->name);
}

// One thread's counts, on cache lines of their own.
struct alignas(64) Shard {
  struct Histogram {
    std::array<Counter, kLatencyBounds.size() + 1> buckets;
    Counter nanoseconds;
  };

  void Count(Family family, const CounterTable::Labels& labels, uint64_t amount = 1) {
    tables[family].FindOrInsert(labels).Add(amount);
  }

  // For a family whose labels from `apn_position` on are an APN and a rule.
  void CountBounded(Family family, CounterTable::Labels labels, size_t apn_position) {
    if (Counter* counter = tables[family].Find(labels)) return counter->Add(1);
    if (tables[family].size() >= kMaxSeriesPerThread) {
      labels[apn_position] = labels[apn_position + 1] = kOverflow;
    }
    Count(family, labels);
  }

  void AddTo(Counts& counts) const {
    for (size_t family = 0; family < tables.size(); ++family) {
      tables[family].AddTo(counts.counters[family]);
    }
    for (size_t rpc = 0; rpc < latencies.size(); ++rpc) {
      Latencies& total = counts.latencies[rpc];
      for (size_t i = 0; i < total.buckets.size(); ++i) {
        total.buckets[i] += latencies[rpc].buckets[i].value();
      }
      total.sum += std::chrono::nanoseconds(latencies[rpc].nanoseconds.value());
    }
  }

  std::array<CounterTable, kFamilyCount> tables;
  std::array<Histogram, kRpcNames.size()> latencies;
};

}  // namespace

class Metrics::Shards {
 public:
  Shard& Mine() {
    // By number, since a new object can have the address of an old one.
    thread_local uint64_t owner = 0;
    thread_local Shard* shard = nullptr;
    if (owner != number_) {
      const std::lock_guard lock(mutex_);
      shard = &by_thread_[std::this_thread::get_id()];
      owner = number_;
    }
    return *shard;
  }

  std::vector<const Shard*> All() {
    const std::lock_guard lock(mutex_);
    std::vector<const Shard*> all;
    all.reserve(by_thread_.size());
    for (const auto& [thread, shard] : by_thread_) all.push_back(&shard);
    return all;
  }

 private:
  static inline std::atomic<uint64_t> last_number = 0;

  const uint64_t number_ = ++last_number;
  std::mutex mutex_;
  // A shard outlives its thread, and passes to the next thread that gets the same id.
  std::map<std::thread::id, Shard> by_thread_;
};

Metrics::Metrics() : shards_(std::make_unique<Shards>()) {}
Metrics::~Metrics() = default;

void Metrics::CountDecision(const v1::DecideResponse& response, const policy::Outcome& outcome) {
  Shard& shard = shards_->Mine();
  const std::string_view cause = CauseLabel(response);
  shard.CountBounded(
      kDecisions,
      {policy::VerdictWord(response.verdict()), cause, ApnLabel(outcome), outcome.decided_by()}, 2);
  if (const auto& ban = outcome.back_off_withheld) {
    shard.Count(kWithheld, {"back_off", ban->label, cause});
  }
  if (const auto& ban = outcome.re_attempt_withheld) {
    shard.Count(kWithheld, {"re_attempt", ban->label, cause});
  }
}

void Metrics::CountShed(const v1::ShedConnectionResponse& response) {
  shards_->Mine().Count(kShed, {response.shed() ? "shed" : "kept", response.decided_by()});
}

void Metrics::CountMobility(const v1::DecideMobilityResponse& response) {
  shards_->Mine().Count(kMobility,
                        {policy::VerdictWord(response.verdict()), response.decided_by()});
}

void Metrics::CountShadow(policy::Difference difference, const policy::Outcome& shadow) {
  Shard& shard = shards_->Mine();
  // Agreement, by APN and rule, would only repeat the series of the decisions.
  if (difference == policy::Difference::kNone) return shard.Count(kShadow, {Name(difference)});
  shard.CountBounded(kShadow, {Name(difference), ApnLabel(shadow), shadow.decided_by()}, 1);
}

void Metrics::CountError(RequestError error) {
  shards_->Mine().Count(kErrors, {error == RequestError::kInvalid ? "invalid" : "overload"});
}

void Metrics::CountReload(bool succeeded) {
  shards_->Mine().Count(kReloads, {succeeded ? "success" : "failure"});
}

void Metrics::ObserveLatency(Rpc rpc, std::chrono::nanoseconds latency) {
  const int64_t nanoseconds = std::max<int64_t>(latency.count(), 0);
  size_t bucket = 0;
  while (bucket < kLatencyBounds.size() && nanoseconds > kLatencyBounds[bucket] * 1000) ++bucket;
  Shard::Histogram& histogram = shards_->Mine().latencies[static_cast<size_t>(rpc)];
  histogram.buckets[bucket].Add(1);
  histogram.nanoseconds.Add(nanoseconds);
}

Counts Metrics::Read() const {
  Counts counts = {.counters = EmptyFamilies()};
  for (const std::string_view rpc : kRpcNames) counts.latencies.push_back({.rpc = rpc});
  for (const Shard* shard : shards_->All()) shard->AddTo(counts);
  return counts;
}

}  // namespace esm::server
