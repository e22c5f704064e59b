// Keeps what `esmctl why`, `esmctl top` and the preview of a reload tell. The threads that decide
// only append to a buffer; one thread of its own files the events, and another writes to the disk.
#pragma once

#include <atomic>
#include <cstdint>
#include <deque>
#include <memory>
#include <mutex>
#include <optional>
#include <random>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "esm/v1/admin.pb.h"
#include "server/recall/event.h"
#include "server/recall/history.h"
#include "server/recall/leaders.h"
#include "server/recall/recall_options.h"
#include "storage/runtime/periodic.h"

namespace esm::recall {

// Thread-safe. What is read includes every decision that has been answered.
class Recorder {
 public:
  // The buffer of one deciding thread.
  class Tap {
   public:
    explicit Tap(Recorder& recorder) : recorder_(recorder) {}
    // Never waits for a disk or for a reader. If the buffer is full, the event is only counted.
    void Add(const Decided& decided);

   private:
    friend class Recorder;

    Recorder& recorder_;
    std::mutex mutex_;
    std::string events_;
  };

  static absl::StatusOr<std::unique_ptr<Recorder>> Open(const std::string& data_dir,
                                                        const Options& options);
  // Writes what is left.
  ~Recorder();

  const Options& options() const { return options_; }

  // It lasts as long as the recorder. Null if nothing is kept.
  Tap* NewTap();

  // Requires a history.
  std::vector<History::Recalled> Recall(nas::Digits imsi, absl::Time now);
  // Why the history is in memory only. Empty if it is on the disk.
  std::string disk_error() const;

  void DescribeTop(const v1::GetTopRequest& request, absl::Time now, v1::GetTopResponse& top);
  // Serialized DecideRequests.
  std::vector<std::string> RecentRequests();

  // The decisions that found a full buffer.
  uint64_t dropped() const { return dropped_; }

 private:
  Recorder(const Options& options, std::unique_ptr<History> history);

  void Drain();
  // These three require `mutex_`.
  void Drain(Tap& tap);
  uint64_t NextWeight();
  void KeepRequest(std::string_view request);

  void Flush();

  const Options options_;
  const std::unique_ptr<History> history_;
  std::atomic<uint64_t> dropped_ = 0;

  mutable std::mutex error_mutex_;
  std::string disk_error_;

  // Guards the members down to the threads.
  std::mutex mutex_;
  std::deque<Tap> taps_;
  std::string draining_;
  std::vector<Event> events_;
  Leaders leaders_;
  std::deque<std::string> requests_;
  size_t request_bytes_ = 0;
  // How many events may still be ranked, as of `allowance_time_`.
  double allowance_;
  storage::SteadyClock::time_point allowance_time_;
  std::minstd_rand random_;

  std::optional<storage::Periodic> drainer_;
  std::optional<storage::Periodic> flusher_;
};

}  // namespace esm::recall
