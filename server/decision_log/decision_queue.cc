#include "server/decision_log/decision_queue.h"

#include <algorithm>
#include <iterator>
#include <tuple>
#include <utility>

namespace esm::server {
namespace {

constexpr int64_t kOverhead = sizeof(QueuedDecision);

size_t ThreadNumber() {
  static std::atomic<size_t> next = 0;
  thread_local const size_t number = next++;
  return number;
}

}  // namespace

v1::DecisionLogEntry QueuedDecision::Unpack() const {
  v1::DecisionLogEntry entry;
  const timespec since_epoch = absl::ToTimespec(time);
  entry.mutable_time()->set_seconds(since_epoch.tv_sec);
  entry.mutable_time()->set_nanos(since_epoch.tv_nsec / 1000 * 1000);
  // These are bytes that the server has already parsed, or has written itself.
  std::ignore = entry.mutable_request()->ParseFromArray(bytes.data(), request_size);
  std::ignore =
      entry.mutable_response()->ParseFromArray(bytes.data() + request_size, response_size);
  if (const size_t used = request_size + response_size; used < bytes.size()) {
    std::ignore =
        entry.mutable_shadow_response()->ParseFromArray(bytes.data() + used, bytes.size() - used);
  }
  return entry;
}

bool DecisionQueue::Push(absl::Time now, const v1::DecideRequest& request,
                         const v1::DecideResponse& response, const v1::DecideResponse* shadow) {
  if (bytes_.load(std::memory_order_relaxed) >= max_bytes_) return false;
  const uint32_t request_size = request.ByteSizeLong();
  const uint32_t response_size = response.ByteSizeLong();
  const size_t size =
      request_size + response_size + (shadow == nullptr ? 0 : shadow->ByteSizeLong());
  bytes_.fetch_add(kOverhead + size, std::memory_order_relaxed);

  QueuedDecision decision = {now, std::string(size, '\0'), request_size, response_size};
  auto* end = reinterpret_cast<uint8_t*>(decision.bytes.data());
  end = response.SerializeWithCachedSizesToArray(request.SerializeWithCachedSizesToArray(end));
  if (shadow != nullptr) shadow->SerializeWithCachedSizesToArray(end);

  Lane& lane = lanes_[ThreadNumber() % lanes_.size()];
  const std::lock_guard lock(lane.mutex);
  lane.decisions.push_back(std::move(decision));
  return true;
}

std::vector<QueuedDecision> DecisionQueue::TakeAll() {
  std::vector<QueuedDecision> all;
  for (Lane& lane : lanes_) {
    std::vector<QueuedDecision> taken;
    {
      const std::lock_guard lock(lane.mutex);
      taken.swap(lane.decisions);
    }
    std::move(taken.begin(), taken.end(), std::back_inserter(all));
  }
  std::stable_sort(all.begin(), all.end(),
                   [](const auto& a, const auto& b) { return a.time < b.time; });
  return all;
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): by value, so that its memory goes here.
void DecisionQueue::Release(QueuedDecision decision) {
  bytes_.fetch_sub(kOverhead + std::ssize(decision.bytes), std::memory_order_relaxed);
}

}  // namespace esm::server
