#include "policy/pacing/congestion.h"

#include <algorithm>
#include <atomic>
#include <limits>
#include <map>
#include <mutex>
#include <utility>

#include "policy/pacing/pacer.h"

namespace esm::policy {
namespace {

// At most one entry for each APN, which counts until its `until`. Thread-safe.
template <typename Entry>
class Notices {
 public:
  void Set(const Entry& entry) {
    const std::lock_guard lock(mutex_);
    entries_.insert_or_assign(entry.apn, entry);
    last_until_ = std::max(last_until_.load(), absl::ToUnixMillis(entry.until));
  }

  bool Clear(std::string_view apn) {
    const std::lock_guard lock(mutex_);
    const bool found = entries_.erase(std::string(apn)) > 0;
    if (entries_.empty()) last_until_ = kNever;
    return found;
  }

  bool MayHaveAny(absl::Time now) const { return absl::ToUnixMillis(now) <= last_until_; }

  std::optional<Entry> Find(std::string_view apn, absl::Time now) {
    if (!MayHaveAny(now)) return std::nullopt;
    const std::lock_guard lock(mutex_);
    // Under "*" the devices choose the names, so ended entries must not pile up.
    if (entries_.size() >= sweep_at_) {
      std::erase_if(entries_, [now](const auto& entry) { return entry.second.until <= now; });
      sweep_at_ = 2 * entries_.size() + kSweepSlack;
    }
    const auto found = entries_.find(apn);
    if (found == entries_.end() || found->second.until <= now) return std::nullopt;
    return found->second;
  }

  std::vector<Entry> List(absl::Time now) {
    const std::lock_guard lock(mutex_);
    std::vector<Entry> running;
    for (const auto& [apn, entry] : entries_) {
      if (entry.until > now) running.push_back(entry);
    }
    return running;
  }

 private:
  static constexpr int64_t kNever = std::numeric_limits<int64_t>::min();
  static constexpr size_t kSweepSlack = 64;

  std::mutex mutex_;
  std::map<std::string, Entry, std::less<>> entries_;
  size_t sweep_at_ = kSweepSlack;
  // In Unix milliseconds. It spares requests the lock while nothing is congested.
  std::atomic<int64_t> last_until_ = kNever;
};

}  // namespace

struct Congestion::Books {
  Notices<ManualCongestion> orders;
  Notices<GatewayCongestion> gateways;
  std::mutex pacer_mutex;
  Pacer pacer;
};

Congestion::Congestion() : books_(std::make_unique<Books>()) {}
Congestion::~Congestion() = default;

std::optional<Refusal> Congestion::Admit(const Demand& demand, const Moment& moment) {
  absl::Duration closed_for;
  if (demand.follows_gateway) {
    const auto gateway = books_->gateways.Find(demand.apn, moment.now);
    if (gateway) closed_for = gateway->until - moment.now;
  }
  const bool closed = closed_for > absl::ZeroDuration();

  if (Sheds(demand.apn, moment)) {
    return Refusal{.check = Check::kManualCongestion, .at_least = closed_for};
  }

  std::optional<Refusal> refusal;
  if (demand.apn_capacity != nullptr || demand.group_capacity != nullptr) {
    const std::lock_guard lock(books_->pacer_mutex);
    refusal = books_->pacer.Admit(demand, moment, closed_for);
  } else if (closed) {
    refusal = Refusal{.at_least = closed_for};
  }
  if (closed) refusal->check = Check::kGatewayCongestion;
  return refusal;
}

Refusal Congestion::Fail(const Demand& demand, const Moment& moment, absl::Duration at_least) {
  const std::lock_guard lock(books_->pacer_mutex);
  return books_->pacer.Fail(demand, moment, at_least);
}

void Congestion::NoteFailure(const Demand& demand, absl::Time now) {
  const std::lock_guard lock(books_->pacer_mutex);
  books_->pacer.NoteFailure(demand, now);
}

bool Congestion::HasOrders(absl::Time now) const { return books_->orders.MayHaveAny(now); }

bool Congestion::Sheds(std::string_view order_key, const Moment& moment) const {
  const auto order = books_->orders.Find(order_key, moment.now);
  return order && moment.admission_draw() < order->share;
}

void Congestion::SetManual(const ManualCongestion& order) { books_->orders.Set(order); }

bool Congestion::ClearManual(std::string_view apn) { return books_->orders.Clear(apn); }

std::vector<ManualCongestion> Congestion::ListManual(absl::Time now) const {
  return books_->orders.List(now);
}

void Congestion::NoteGatewayBackOff(std::string_view apn, absl::Time until) {
  books_->gateways.Set({std::string(apn), until});
}

std::vector<GatewayCongestion> Congestion::ListGateways(absl::Time now) const {
  return books_->gateways.List(now);
}

void Congestion::Rebook(std::string_view apn, const Record& record, absl::Time now) {
  const std::lock_guard lock(books_->pacer_mutex);
  books_->pacer.Rebook(apn, record, now);
}

void Congestion::SetShare(std::string_view capacity_name, double share) {
  const std::lock_guard lock(books_->pacer_mutex);
  books_->pacer.SetShare(capacity_name, share);
}

void Congestion::SetDefaultShare(double share) {
  const std::lock_guard lock(books_->pacer_mutex);
  books_->pacer.SetDefaultShare(share);
}

void Congestion::SetCapacities(std::vector<Capacity> capacities, absl::Time now) {
  std::ranges::sort(capacities, {}, &Capacity::name);
  const std::lock_guard lock(books_->pacer_mutex);
  books_->pacer.SetCapacities(std::move(capacities), now);
}

std::vector<CapacityUsage> Congestion::Usage(absl::Time now) const {
  const std::lock_guard lock(books_->pacer_mutex);
  return books_->pacer.Usage(now);
}

std::vector<CapacityUsage> Congestion::UsageOfMet(absl::Time now) const {
  const std::lock_guard lock(books_->pacer_mutex);
  return books_->pacer.UsageOfMet(now);
}

}  // namespace esm::policy
