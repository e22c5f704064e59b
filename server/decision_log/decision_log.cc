#include "server/decision_log/decision_log.h"

#include <fcntl.h>
#include <sys/random.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cerrno>
#include <chrono>
#include <condition_variable>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <mutex>
#include <thread>
#include <tuple>
#include <utility>
#include <vector>

#include "absl/strings/escaping.h"
#include "policy/audit/pseudonyms.h"
#include "server/decision_log/line_format.h"
#include "server/decision_log/rotating_file.h"
#include "spdlog/spdlog.h"
#include "storage/runtime/lanes.h"

namespace esm::server {
namespace {

// The writer looks by itself, so that no request pays for waking it.
constexpr std::chrono::milliseconds kWritePeriod(10);
constexpr int64_t kBytesPerWrite = 64 << 10;
// Beyond one part in this many of the queue, callers make their own lines. That slows them down to
// what can be logged, and leaves the rest of the queue for a slow disk.
constexpr int64_t kBusyQueuePart = 16;

// Decisions that wait, one after another.
struct Backlog {
  struct Item {
    absl::Time time;
    // Where it starts in `bytes`.
    size_t offset = 0;
    // Either these three, or the line.
    uint32_t request_size = 0;
    uint32_t response_size = 0;
    uint32_t shadow_size = 0;
    uint32_t line_size = 0;

    int64_t cost() const {
      return sizeof(Item) + request_size + response_size + shadow_size + line_size;
    }
  };

  // Gives its size.
  uint32_t Add(const google::protobuf::MessageLite& message) {
    message.AppendToString(&bytes);
    return message.GetCachedSize();
  }

  uint32_t AddResponse(const v1::DecideResponse& response) {
    if (!response.has_explanation()) return Add(response);
    v1::DecideResponse plain = response;
    plain.clear_explanation();
    return Add(plain);
  }

  std::string_view LineOf(const Item& item, LineFormat& format) const {
    const std::string_view rest = std::string_view(bytes).substr(item.offset);
    if (item.request_size == 0) return rest.substr(0, item.line_size);
    return format.LineOf({item.time, rest.substr(0, item.request_size),
                          rest.substr(item.request_size, item.response_size),
                          rest.substr(item.request_size + item.response_size, item.shadow_size)});
  }

  std::string bytes;
  std::vector<Item> items;
};

absl::Status Validate(const DecisionLogOptions& options) {
  if (!(options.sample > 0 && options.sample <= 1)) {
    return absl::InvalidArgumentError("the decision log's sample must be above 0 and at most 1");
  }
  if (options.max_file_bytes <= 0 || options.max_queue_bytes <= 0) {
    return absl::InvalidArgumentError("the decision log's sizes must be above 0");
  }
  if (options.max_files < 1 || options.max_files > 1000) {
    return absl::InvalidArgumentError("the decision log must have from 1 to 1000 files");
  }
  return absl::OkStatus();
}

// The file appears whole or not at all.
absl::Status MakeKeyFile(const std::string& path) {
  std::string random(32, '\0');
  if (getrandom(random.data(), random.size(), 0) != std::ssize(random)) {
    return absl::ErrnoToStatus(errno, "cannot draw a key for the decision log");
  }
  const std::string line = absl::BytesToHexString(random) + "\n";
  const std::string draft = path + ".new";
  const int file = open(draft.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW | O_CLOEXEC, 0600);
  const bool made = file >= 0 && write(file, line.data(), line.size()) == std::ssize(line) &&
                    fsync(file) == 0 && std::rename(draft.c_str(), path.c_str()) == 0;
  const int error = errno;
  if (file >= 0) close(file);
  return made ? absl::OkStatus() : absl::ErrnoToStatus(error, "cannot write " + path);
}

absl::StatusOr<policy::Pseudonyms> OpenPseudonyms(const std::string& key_path) {
  std::error_code error;
  if (!std::filesystem::exists(key_path, error)) {
    if (absl::Status made = MakeKeyFile(key_path); !made.ok()) return made;
  }
  std::ifstream file(key_path);
  if (!file) return absl::ErrnoToStatus(errno, "cannot read " + key_path);
  return policy::Pseudonyms::FromKeyFile(file, key_path);
}

// In [0, 1), and the same on every node and in every run, so that a subscriber's story is whole.
double SamplePosition(nas::Digits imsi) {
  // The finalizer of SplitMix64.
  uint64_t bits = imsi.packed();
  bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9;
  bits = (bits ^ bits >> 27) * 0x94D049BB133111EB;
  return static_cast<double>((bits ^ bits >> 31) >> 11) * 0x1p-53;
}

}  // namespace

class DecisionLog::Writer {
 public:
  explicit Writer(const DecisionLogOptions& options)
      : options_(options), file_(options.path, options.max_file_bytes, options.max_files) {}

  ~Writer() {
    {
      const std::lock_guard lock(mutex_);
      stopping_ = true;
    }
    stop_.notify_one();
    file_.LosePatience();
    if (thread_.joinable()) thread_.join();
  }

  absl::Status Start() {
    if (absl::Status keyed = SetKey(format_); !keyed.ok()) return keyed;
    for (size_t i = 0; i < lanes_.size(); ++i) {
      if (absl::Status keyed = SetKey(lanes_.At(i)->format); !keyed.ok()) return keyed;
    }
    if (std::error_code unknown; std::filesystem::is_fifo(options_.path, unknown)) {
      spdlog::info("the decision log {} is a pipe: waiting until it has a reader", options_.path);
    }
    absl::Status status = file_.Open();
    if (status.ok()) thread_ = std::thread([this] { Run(); });
    return status;
  }

  void Add(absl::Time now, const policy::Request& request, const v1::DecideResponse& response,
           const v1::DecideResponse* shadow) {
    if (request.source->dry_run()) return;
    if (options_.skip_accepts && response.verdict() == v1::VERDICT_ACCEPT && shadow == nullptr) {
      return;
    }
    if (request.imsi && SamplePosition(*request.imsi) >= options_.sample) return;
    const int64_t queued = queued_bytes_.load(std::memory_order_relaxed);
    if (queued >= options_.max_queue_bytes) {
      ++dropped_queue_full_;
      return;
    }
    const auto lane = lanes_.Mine();
    Backlog& backlog = lane->backlog;
    Backlog::Item item = {.time = now,
                          .offset = backlog.bytes.size(),
                          .request_size = backlog.Add(*request.source),
                          .response_size = backlog.AddResponse(response),
                          .shadow_size = shadow != nullptr ? backlog.AddResponse(*shadow) : 0};
    if (queued > options_.max_queue_bytes / kBusyQueuePart && !request.emergency()) {
      const std::string_view line = backlog.LineOf(item, lane->format);
      backlog.bytes.replace(item.offset, std::string::npos, line);
      item = {.time = now, .offset = item.offset, .line_size = static_cast<uint32_t>(line.size())};
    }
    backlog.items.push_back(item);
    queued_bytes_.fetch_add(item.cost(), std::memory_order_relaxed);
  }

  DecisionLogCounts counts() const {
    return {written_, dropped_queue_full_, dropped_write_failed_};
  }

 private:
  struct Lane {
    Backlog backlog;
    LineFormat format;
  };

  absl::Status SetKey(LineFormat& format) const {
    if (options_.unmasked) return absl::OkStatus();
    absl::StatusOr<policy::Pseudonyms> pseudonyms = OpenPseudonyms(options_.key_path);
    if (!pseudonyms.ok()) return pseudonyms.status();
    format.MaskWith(*std::move(pseudonyms));
    return absl::OkStatus();
  }

  void Run() {
    for (bool last = false; !last;) {
      {
        std::unique_lock lock(mutex_);
        const bool idle = queued_bytes_ < kBytesPerWrite;
        last = stop_.wait_for(lock, idle * kWritePeriod, [this] { return stopping_; });
      }
      WriteBacklogs();
    }
  }

  void WriteBacklogs() {
    std::vector<std::pair<const Backlog*, const Backlog::Item*>> order;
    for (size_t i = 0; i < taken_.size(); ++i) {
      std::swap(taken_[i], lanes_.At(i)->backlog);
      for (const Backlog::Item& item : taken_[i].items) order.emplace_back(&taken_[i], &item);
    }
    std::ranges::stable_sort(order, {}, [](const auto& each) { return each.second->time; });
    for (const auto& [backlog, item] : order) {
      Buffer(backlog->LineOf(*item, format_));
      buffered_cost_ += item->cost();
    }
    Flush();
    for (Backlog& backlog : taken_) {
      // A storm's worth of room is not kept.
      if (backlog.items.empty()) std::ignore = std::exchange(backlog, {});
      backlog.bytes.clear();
      backlog.items.clear();
    }
  }

  void Buffer(std::string_view line) {
    if (line.empty()) {
      ++dropped_write_failed_;
      return;
    }
    if (std::ssize(buffer_) + std::ssize(line) > std::min(kBytesPerWrite, file_.room())) Flush();
    buffer_ += line;
    ++buffered_lines_;
  }

  void Flush() {
    queued_bytes_.fetch_sub(std::exchange(buffered_cost_, 0), std::memory_order_relaxed);
    if (buffered_lines_ == 0) return;
    const absl::Status status = file_.Append(buffer_);
    (status.ok() ? written_ : dropped_write_failed_) += buffered_lines_;
    if (!status.ok() && !failing_) {
      spdlog::warn("the decision log is dropping entries: {}", std::string(status.message()));
    } else if (status.ok() && failing_) {
      spdlog::info("the decision log is being written again");
    }
    failing_ = !status.ok();
    buffer_.clear();
    buffered_lines_ = 0;
  }

  const DecisionLogOptions options_;

  storage::Lanes<Lane> lanes_;

  // These belong to the thread.
  std::array<Backlog, storage::Lanes<Lane>::size()> taken_;
  LineFormat format_;
  RotatingFile file_;
  std::string buffer_;
  uint64_t buffered_lines_ = 0;
  int64_t buffered_cost_ = 0;
  bool failing_ = false;

  alignas(64) std::atomic<int64_t> queued_bytes_ = 0;
  std::atomic<uint64_t> written_ = 0;
  std::atomic<uint64_t> dropped_queue_full_ = 0;
  std::atomic<uint64_t> dropped_write_failed_ = 0;

  std::mutex mutex_;
  std::condition_variable stop_;
  bool stopping_ = false;
  std::thread thread_;
};

absl::StatusOr<std::unique_ptr<DecisionLog>> DecisionLog::Open(const DecisionLogOptions& options) {
  if (absl::Status valid = Validate(options); !valid.ok()) return valid;
  auto writer = std::make_unique<Writer>(options);
  if (absl::Status started = writer->Start(); !started.ok()) return started;
  return std::unique_ptr<DecisionLog>(new DecisionLog(std::move(writer)));
}

DecisionLog::DecisionLog(std::unique_ptr<Writer> writer) : writer_(std::move(writer)) {}
DecisionLog::~DecisionLog() = default;

void DecisionLog::Add(absl::Time now, const policy::Request& request,
                      const v1::DecideResponse& response, const v1::DecideResponse* shadow) {
  writer_->Add(now, request, response, shadow);
}

DecisionLogCounts DecisionLog::counts() const { return writer_->counts(); }

}  // namespace esm::server
