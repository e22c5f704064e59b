#include "storage/pool/pool.h"

#include <algorithm>
#include <atomic>
#include <future>
#include <mutex>
#include <stop_token>
#include <thread>
#include <utility>

#include "storage/nats/stream_link.h"
#include "storage/pool/member.h"
#include "storage/runtime/periodic.h"
#include "storage/store/replica.h"

namespace esm::storage {
namespace {

// Changes gather for this long, and share a message.
constexpr std::chrono::milliseconds kSendInterval(10);
constexpr size_t kFullMessageSize = 100'000;
constexpr std::chrono::milliseconds kRetryInterval(500);
// This node's own heartbeat comes every second, so such a silence means a dead subscription.
constexpr std::chrono::seconds kLongestSilence(4);
constexpr std::chrono::seconds kFarewellTime(2);
constexpr std::chrono::seconds kDifferenceInterval(1);

// A node takes at least a second to fill a small stream, so that readers get to each message
// before it is pushed out.
SteadyClock::duration PauseAfter(size_t sent, const StreamState& stream) {
  const bool was_full = sent >= std::min(kFullMessageSize, stream.max_message_bytes / 8);
  const SteadyClock::duration least = was_full ? std::chrono::milliseconds(1) : kSendInterval;
  if (!stream.max_bytes) return least;
  const SteadyClock::duration second = std::chrono::seconds(1);
  return std::max(least, second * static_cast<int64_t>(sent) / *stream.max_bytes);
}

}  // namespace

// Carries a member's messages over one link after another.
class Pool::Runner {
 public:
  Runner(PoolOptions options, Store& store, policy::Congestion& congestion)
      : options_(std::move(options)),
        clock_(store.replica().clock()),
        member_(options_.node, store, congestion, clock_.Local()),
        thread_([this](const std::stop_token& stop) { Run(stop); }) {}

  PoolStatus status() const {
    PoolStatus status = member_.status(clock_.Local());
    const std::lock_guard lock(mutex_);
    if (!error_.empty()) status.error = error_;
    status.connected = status.error.empty();
    return status;
  }

 private:
  void Run(const std::stop_token& stop) {
    do {
      const absl::Status result = RunLink(stop);
      if (!result.ok()) NoteLink(result);
    } while (Pause(kRetryInterval, stop));
  }

  absl::Status RunLink(const std::stop_token& stop) {
    const absl::StatusOr<std::unique_ptr<StreamLink>> connected = StreamLink::Connect(options_);
    if (!connected.ok()) return connected.status();
    StreamLink& link = **connected;
    if (absl::Status status = link.Follow(member_.Attach(link.stream())); !status.ok()) {
      return status;
    }

    bool published = false;
    std::atomic<bool> delivered = false;
    std::promise<absl::Status> read_result;
    std::future<absl::Status> read_failure = read_result.get_future();
    const std::jthread reader(
        [&](const std::stop_token& done) { read_result.set_value(Read(link, delivered, done)); });
    while (!stop.stop_requested()) {
      const absl::StatusOr<size_t> sent = Send(link, false);
      if (!sent.ok()) return sent.status();
      published |= *sent > 0;
      // A link that works in one direction only is an outage, and must not seem to mend each time.
      if (published && delivered && reported_up_ != true) NoteLink(absl::OkStatus());
      if (reported_up_ == true) NoteDifference();
      const SteadyClock::duration pause = PauseAfter(*sent, link.stream());
      if (read_failure.wait_for(pause) == std::future_status::ready) return read_failure.get();
    }
    return Leave(link);
  }

  // Gives the size of the message, or zero if none was due.
  absl::StatusOr<size_t> Send(StreamLink& link, bool leaving) {
    const std::string* message = member_.NextMessage(clock_.Local(), leaving);
    if (message == nullptr) return size_t{0};
    const size_t size = message->size();
    if (absl::Status status = link.Publish(*message); !status.ok()) return status;
    member_.Sent();
    return size;
  }

  absl::Status Leave(StreamLink& link) {
    const SteadyClock::time_point deadline = SteadyClock::now() + kFarewellTime;
    while (SteadyClock::now() < deadline) {
      const absl::StatusOr<size_t> sent = Send(link, false);
      if (!sent.ok()) return sent.status();
      if (*sent == 0) break;
    }
    return Send(link, true).status();
  }

  absl::Status Read(StreamLink& link, std::atomic<bool>& delivered, const std::stop_token& done) {
    SteadyClock::time_point heard = SteadyClock::now();
    while (!done.stop_requested()) {
      const absl::StatusOr<std::optional<Delivery>> delivery = link.Read();
      if (!delivery.ok()) return delivery.status();
      if (delivery->has_value()) {
        member_.Receive(**delivery, clock_.Local());
        heard = SteadyClock::now();
        delivered = true;
      } else if (SteadyClock::now() - heard > kLongestSilence) {
        return absl::UnavailableError("NATS has stopped delivering");
      }
    }
    return absl::OkStatus();
  }

  // One line for an outage, however often it is tried again.
  void NoteLink(const absl::Status& result) {
    {
      const std::lock_guard lock(mutex_);
      error_ = std::string(result.message());
    }
    if (std::exchange(reported_up_, result.ok()) == result.ok()) return;
    options_.report(!result.ok(), result.ok() ? "connected to the pool as " + options_.node
                                              : "cut off from the pool, deciding alone: " +
                                                    std::string(result.message()));
  }

  // One that is gone by the next look is part of any start, and gets no line.
  void NoteDifference() {
    if (SteadyClock::now() < next_look_) return;
    next_look_ = SteadyClock::now() + kDifferenceInterval;
    const std::string difference = member_.status(clock_.Local()).difference;
    const bool differs = !difference.empty();
    if (std::exchange(differed_, differs) != differs) return;
    if (std::exchange(reported_difference_, differs) == differs) return;
    options_.report(differs, differs ? "out of step with the pool: " + difference
                                     : "in step with the pool again");
  }

  const PoolOptions options_;
  const Clock& clock_;
  Member member_;
  mutable std::mutex mutex_;
  std::string error_ = "not connected yet";
  std::optional<bool> reported_up_;
  SteadyClock::time_point next_look_;
  bool differed_ = false;
  bool reported_difference_ = false;
  std::jthread thread_;
};

absl::StatusOr<std::unique_ptr<Pool>> Pool::Join(PoolOptions options, Store& store,
                                                 policy::Congestion& congestion) {
  if (absl::Status status = StreamLink::Check(options); !status.ok()) return status;
  return std::unique_ptr<Pool>(
      new Pool(std::make_unique<Runner>(std::move(options), store, congestion)));
}

Pool::Pool(std::unique_ptr<Runner> runner) : runner_(std::move(runner)) {}

Pool::~Pool() = default;

PoolStatus Pool::status() const { return runner_->status(); }

}  // namespace esm::storage
