#include "server/log.h"

#include <cstdlib>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>

#include "absl/strings/escaping.h"
#include "absl/time/clock.h"
#include "google/protobuf/stubs/logging.h"
#include "grpc/support/log.h"
#include "spdlog/sinks/stdout_sinks.h"
#include "spdlog/spdlog.h"

namespace esm::server {
namespace {

// A peer can make the libraries complain as often as it likes, so only some of it is written.
class LibraryLog {
 public:
  void Write(std::string_view library, const std::string& message) {
    const std::lock_guard lock(mutex_);
    if (const absl::Time now = absl::Now(); now - period_start_ > kPeriod) {
      if (lines_ > kLinesPerPeriod) {
        logger_->warn("left out {} more lines of gRPC and Protobuf", lines_ - kLinesPerPeriod);
      }
      period_start_ = now;
      lines_ = 0;
    }
    if (++lines_ <= kLinesPerPeriod) {
      logger_->warn("{}: {}", library, absl::Utf8SafeCHexEscape(message));
    }
  }

 private:
  static constexpr absl::Duration kPeriod = absl::Seconds(10);
  static constexpr int64_t kLinesPerPeriod = 20;

  // gRPC's threads outlive main(), and with it spdlog's own reference.
  const std::shared_ptr<spdlog::logger> logger_ = spdlog::default_logger();
  std::mutex mutex_;
  absl::Time period_start_ = absl::InfinitePast();
  int64_t lines_ = 0;
};

}  // namespace

void SetUpLog() {
  spdlog::set_default_logger(spdlog::stderr_logger_mt("esmd"));
  // The journal keeps the time itself.
  const bool journal = std::getenv("JOURNAL_STREAM") != nullptr;
  spdlog::set_pattern(journal ? "%l: %v" : "%Y-%m-%dT%H:%M:%S.%eZ %l: %v",
                      spdlog::pattern_time_type::utc);

  static auto* const log = new LibraryLog();
  // Whoever asks gRPC for a trace wants all of it.
  if (std::getenv("GRPC_VERBOSITY") == nullptr) {
    gpr_set_log_function([](gpr_log_func_args* line) { log->Write("gRPC", line->message); });
  }
  google::protobuf::SetLogHandler(
      [](google::protobuf::LogLevel, const char*, int, const std::string& message) {
        log->Write("Protobuf", message);
      });
}

}  // namespace esm::server
