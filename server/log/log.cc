#include "server/log/log.h"

#include <sys/stat.h>
#include <syslog.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/time/clock.h"
#include "google/protobuf/stubs/logging.h"
#include "grpc/support/log.h"
#include "spdlog/formatter.h"
#include "spdlog/sinks/stdout_sinks.h"
#include "spdlog/spdlog.h"

namespace esm::server {
namespace {

// A shell that systemd has started passes the variable on, so it must name our own stream.
bool WritesToJournal() {
  const char* stream = std::getenv("JOURNAL_STREAM");
  struct stat ours = {};
  return stream != nullptr && fstat(STDERR_FILENO, &ours) == 0 &&
         stream == absl::StrCat(ours.st_dev, ":", ours.st_ino);
}

int Priority(spdlog::level::level_enum level) {
  switch (level) {
    case spdlog::level::critical: return LOG_CRIT;
    case spdlog::level::err: return LOG_ERR;
    case spdlog::level::warn: return LOG_WARNING;
    case spdlog::level::info: return LOG_INFO;
    default: return LOG_DEBUG;
  }
}

// The journal keeps the time itself, and takes each line's level from a prefix.
std::string ForJournal(spdlog::level::level_enum level, const std::string& text) {
  std::string lines;
  for (const auto line : absl::StrSplit(text, '\n', absl::SkipEmpty())) {
    absl::StrAppend(&lines, "<", Priority(level), ">", line, "\n");
  }
  return lines;
}

class JournalFormatter final : public spdlog::formatter {
 public:
  void format(const spdlog::details::log_msg& message, spdlog::memory_buf_t& out) override {
    const std::string lines =
        ForJournal(message.level, {message.payload.begin(), message.payload.end()});
    out.append(lines.data(), lines.data() + lines.size());
  }
  std::unique_ptr<spdlog::formatter> clone() const override {
    return std::make_unique<JournalFormatter>();
  }
};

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

void LogPlainly(spdlog::level::level_enum level, const std::string& text) {
  std::fputs((WritesToJournal() ? ForJournal(level, text) : text + "\n").c_str(), stderr);
}

void SetUpLog() {
  spdlog::set_default_logger(spdlog::stderr_logger_mt("esmd"));
  if (WritesToJournal()) {
    spdlog::set_formatter(std::make_unique<JournalFormatter>());
  } else {
    spdlog::set_pattern("%Y-%m-%dT%H:%M:%S.%eZ %l: %v", spdlog::pattern_time_type::utc);
  }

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
