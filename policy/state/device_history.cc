#include "policy/state/device_history.h"

#include <algorithm>
#include <array>
#include <cstddef>
#include <mutex>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/hash/hash.h"

namespace esm::policy {
namespace {

// A map whose values have an `expiry`, in parts that threads seldom meet in.
template <typename Value>
class ExpiringTable {
 public:
  class Part {
   public:
    std::mutex mutex;

    Value* Find(uint64_t key, absl::Time now) {
      const auto found = values_.find(key);
      return found == values_.end() || found->second.expiry <= now ? nullptr : &found->second;
    }

    // Sweeping each time that the size has doubled costs a constant for each entry.
    Value& FindOrAdd(uint64_t key, absl::Time now) {
      if (values_.size() > 2 * size_after_sweep_) {
        absl::erase_if(values_, [now](const auto& entry) { return entry.second.expiry <= now; });
        size_after_sweep_ = values_.size();
      }
      return values_[key];
    }

    void Erase(uint64_t key) { values_.erase(key); }

   private:
    absl::flat_hash_map<uint64_t, Value> values_;
    size_t size_after_sweep_ = 0;
  };

  // The maps use the hash's low bits.
  Part& PartOf(uint64_t key) { return parts_[absl::Hash<uint64_t>()(key) >> (64 - kPartBits)]; }

 private:
  static constexpr int kPartBits = 8;
  std::array<Part, 1 << kPartBits> parts_;
};

struct CountedRequests {
  absl::Time expiry;
  // In milliseconds since 1970, the oldest first.
  std::vector<int64_t> times;
};

uint64_t KeyOf(nas::Digits imsi, uint8_t pti) { return imsi.packed() << 8 | pti; }

}  // namespace

struct DeviceHistory::Tables {
  ExpiringTable<OpenRequest> open;
  ExpiringTable<CountedRequests> counted;
};

DeviceHistory::DeviceHistory() : tables_(std::make_unique<Tables>()) {}
DeviceHistory::~DeviceHistory() = default;

std::optional<OpenRequest> DeviceHistory::FindOpen(nas::Digits imsi, uint8_t pti,
                                                   absl::Time now) const {
  const uint64_t key = KeyOf(imsi, pti);
  auto& part = tables_->open.PartOf(key);
  const std::lock_guard lock(part.mutex);
  const OpenRequest* found = part.Find(key, now);
  return found != nullptr ? std::optional(*found) : std::nullopt;
}

void DeviceHistory::SetOpen(nas::Digits imsi, uint8_t pti, const OpenRequest& request,
                            absl::Time now) {
  const uint64_t key = KeyOf(imsi, pti);
  auto& part = tables_->open.PartOf(key);
  const std::lock_guard lock(part.mutex);
  part.FindOrAdd(key, now) = request;
}

void DeviceHistory::Close(nas::Digits imsi, uint8_t pti) {
  const uint64_t key = KeyOf(imsi, pti);
  auto& part = tables_->open.PartOf(key);
  const std::lock_guard lock(part.mutex);
  part.Erase(key);
}

std::optional<absl::Duration> DeviceHistory::Count(nas::Digits imsi, const DeviceLimit& limit,
                                                   absl::Time now, bool dry_run) {
  auto& part = tables_->counted.PartOf(imsi.packed());
  const std::lock_guard lock(part.mutex);
  const int64_t now_ms = absl::ToUnixMillis(now);
  const int64_t span_ms = absl::ToInt64Milliseconds(limit.span);
  if (CountedRequests* counted = part.Find(imsi.packed(), now)) {
    std::vector<int64_t>& times = counted->times;
    // Those in the future are from before the clock was set back.
    std::erase_if(
        times, [&](int64_t time) { return time <= now_ms - span_ms || time > now_ms + span_ms; });
    if (std::ssize(times) >= limit.requests) {
      const int64_t room_ms = times[times.size() - limit.requests] + span_ms;
      return std::min(absl::Milliseconds(room_ms - now_ms), limit.span);
    }
  }
  if (dry_run) return std::nullopt;
  CountedRequests& counted = part.FindOrAdd(imsi.packed(), now);
  if (counted.expiry <= now) counted.times.clear();
  counted.times.push_back(now_ms);
  counted.expiry = now + limit.span;
  return std::nullopt;
}

}  // namespace esm::policy
