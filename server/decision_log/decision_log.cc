#include "server/decision_log/decision_log.h"

#include <fcntl.h>
#include <sys/random.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <chrono>
#include <condition_variable>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <mutex>
#include <optional>
#include <thread>
#include <utility>

#include "absl/strings/escaping.h"
#include "google/protobuf/util/json_util.h"
#include "policy/audit/log_entry.h"
#include "policy/audit/pseudonyms.h"
#include "server/decision_log/decision_queue.h"
#include "server/decision_log/rotating_file.h"
#include "spdlog/spdlog.h"

namespace esm::server {
namespace {

// The writer looks by itself, so that no request pays for waking it.
constexpr std::chrono::milliseconds kWritePeriod(50);
constexpr int64_t kBytesPerWrite = 64 << 10;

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
  Writer(const DecisionLogOptions& options, std::optional<policy::Pseudonyms> pseudonyms)
      : options_(options),
        pseudonyms_(std::move(pseudonyms)),
        file_(options.path, options.max_file_bytes, options.max_files),
        queue_(options.max_queue_bytes) {}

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
    if (!queue_.Push(now, *request.source, response, shadow)) ++dropped_queue_full_;
  }

  DecisionLogCounts counts() const {
    return {written_, dropped_queue_full_, dropped_write_failed_};
  }

 private:
  void Run() {
    for (bool last = false; !last;) {
      {
        std::unique_lock lock(mutex_);
        last = stop_.wait_for(lock, kWritePeriod, [this] { return stopping_; });
      }
      for (QueuedDecision& decision : queue_.TakeAll()) {
        Buffer(Line(decision));
        queue_.Release(std::move(decision));
      }
      Flush();
    }
  }

  std::string Line(const QueuedDecision& decision) {
    v1::DecisionLogEntry entry = decision.Unpack();
    policy::Redact(entry);
    if (pseudonyms_) policy::Mask(*pseudonyms_, entry);
    google::protobuf::util::JsonPrintOptions options;
    options.preserve_proto_field_names = true;
    std::string line;
    // It fails for a duration that is out of range, which a caller may have sent.
    if (!google::protobuf::util::MessageToJsonString(entry, &line, options).ok()) return "";
    return line + "\n";
  }

  void Buffer(const std::string& line) {
    if (line.empty()) {
      ++dropped_write_failed_;
      return;
    }
    if (std::ssize(buffer_) + std::ssize(line) > std::min(kBytesPerWrite, file_.room())) Flush();
    buffer_ += line;
    ++buffered_lines_;
  }

  void Flush() {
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

  // These belong to the thread.
  std::optional<policy::Pseudonyms> pseudonyms_;
  RotatingFile file_;
  std::string buffer_;
  uint64_t buffered_lines_ = 0;
  bool failing_ = false;

  DecisionQueue queue_;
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
  std::optional<policy::Pseudonyms> pseudonyms;
  if (!options.unmasked) {
    absl::StatusOr<policy::Pseudonyms> opened = OpenPseudonyms(options.key_path);
    if (!opened.ok()) return opened.status();
    pseudonyms = *std::move(opened);
  }
  auto writer = std::make_unique<Writer>(options, std::move(pseudonyms));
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
