#include "server/recall/recorder.h"

#include <algorithm>
#include <chrono>
#include <filesystem>
#include <system_error>
#include <utility>

#include "absl/time/clock.h"
#include "spdlog/spdlog.h"

namespace esm::recall {
namespace {

using namespace std::chrono_literals;

// Together well under the second that a kill may lose.
constexpr auto kDrainPeriod = 10ms;
constexpr auto kFlushPeriod = 500ms;

// From here on the machine has no core to spare, and the deciding thread files its own events.
constexpr size_t kBusyBufferSize = size_t{1} << 20;
constexpr size_t kFullBufferSize = 4 * kBusyBufferSize;
// Their pages are fetched together, and still in the cache when their turn comes.
constexpr size_t kEventsAtOnce = 32;

// Beyond this many events a second, after a burst, the rankings come from a sample.
constexpr double kRankedPerSecond = 20'000;
constexpr double kRankedInBurst = 200'000;

constexpr size_t kMostRequests = 10'000;
constexpr size_t kMostRequestBytes = size_t{2} << 20;

}  // namespace

void Recorder::Tap::Add(const Decided& decided) {
  {
    const std::lock_guard lock(mutex_);
    if (events_.size() < kFullBufferSize) {
      AppendEvent(decided, events_);
    } else {
      ++recorder_.dropped_;
    }
    if (events_.size() < kBusyBufferSize || decided.request.emergency()) return;
  }
  if (const std::unique_lock lock(recorder_.mutex_, std::try_to_lock); lock) recorder_.Drain(*this);
}

absl::StatusOr<std::unique_ptr<Recorder>> Recorder::Open(const std::string& data_dir,
                                                         const Options& options) {
  const std::string path = data_dir + "/rejects";
  if (options.no_history) {
    // Nothing would ever erase its IMSIs.
    std::error_code error;
    if (std::filesystem::remove(path, error)) spdlog::info("removed {}, for --no-history", path);
    return std::unique_ptr<Recorder>(new Recorder(options, nullptr));
  }
  absl::StatusOr<std::unique_ptr<History>> history = History::Open(path, options);
  if (!history.ok()) return history.status();
  return std::unique_ptr<Recorder>(new Recorder(options, *std::move(history)));
}

Recorder::Recorder(const Options& options, std::unique_ptr<History> history)
    : options_(options),
      history_(std::move(history)),
      leaders_(absl::Now()),
      allowance_(kRankedInBurst),
      allowance_time_(storage::SteadyClock::now()),
      random_(std::random_device()()) {
  if (history_ != nullptr || !options_.no_top) drainer_.emplace(kDrainPeriod, [this] { Drain(); });
  if (history_ != nullptr) flusher_.emplace(kFlushPeriod, [this] { Flush(); });
}

Recorder::~Recorder() {
  drainer_.reset();
  flusher_.reset();
  if (history_ != nullptr) Flush();
}

Recorder::Tap* Recorder::NewTap() {
  if (!drainer_) return nullptr;
  const std::lock_guard lock(mutex_);
  return &taps_.emplace_back(*this);
}

void Recorder::Drain() {
  const std::lock_guard lock(mutex_);
  for (Tap& tap : taps_) Drain(tap);
}

void Recorder::Drain(Tap& tap) {
  draining_.clear();
  {
    const std::lock_guard lock(tap.mutex_);
    draining_.swap(tap.events_);
  }
  const auto now = storage::SteadyClock::now();
  const std::chrono::duration<double> passed = now - std::exchange(allowance_time_, now);
  allowance_ = std::min(allowance_ + passed.count() * kRankedPerSecond, kRankedInBurst);

  for (std::string_view rest = draining_; !rest.empty();) {
    events_.clear();
    while (!rest.empty() && events_.size() < kEventsAtOnce) events_.push_back(TakeEvent(rest));
    if (history_ != nullptr) history_->Add(events_);
    if (options_.no_top) continue;
    for (const Event& event : events_) {
      const uint64_t weight = NextWeight();
      leaders_.Add(event, weight);
      if (weight > 0 && !event.request.empty()) KeepRequest(event.request);
    }
  }
}

// Zero for an event that the sample leaves out. The deeper the allowance is overdrawn, the thinner
// the sample, so it settles where the two rates meet. At random, since devices loop in step.
uint64_t Recorder::NextWeight() {
  constexpr double kOverdraftPerStep = 1000;
  const auto step = 1 + static_cast<uint64_t>(std::max(-allowance_, 0.0) / kOverdraftPerStep);
  if (step > 1 && random_() % step != 0) return 0;
  --allowance_;
  return step;
}

void Recorder::KeepRequest(std::string_view request) {
  request_bytes_ += requests_.emplace_back(request).size();
  while (requests_.size() > kMostRequests || request_bytes_ > kMostRequestBytes) {
    request_bytes_ -= requests_.front().size();
    requests_.pop_front();
  }
}

void Recorder::Flush() {
  Drain();
  const std::string error(history_->Flush(absl::Now()).message());
  const std::lock_guard lock(error_mutex_);
  if (!error.empty() && disk_error_.empty()) {
    spdlog::warn("the history of rejects is in memory only: {}", error);
  }
  disk_error_ = error;
}

std::string Recorder::disk_error() const {
  const std::lock_guard lock(error_mutex_);
  return disk_error_;
}

std::vector<History::Recalled> Recorder::Recall(nas::Digits imsi, absl::Time now) {
  Drain();
  return history_->Find(imsi, now);
}

void Recorder::DescribeTop(const v1::GetTopRequest& request, absl::Time now,
                           v1::GetTopResponse& top) {
  Drain();
  const std::lock_guard lock(mutex_);
  leaders_.Describe(request, now, top);
}

std::vector<std::string> Recorder::RecentRequests() {
  Drain();
  const std::lock_guard lock(mutex_);
  return {requests_.begin(), requests_.end()};
}

}  // namespace esm::recall
