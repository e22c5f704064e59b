#include "cli/replay/input.h"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <memory>
#include <optional>
#include <set>
#include <string_view>
#include <utility>

#include "absl/strings/str_format.h"
#include "cli/capture/capture.h"
#include "cli/command/flag_reader.h"
#include "cli/command/output.h"
#include "cli/replay/decision_log.h"
#include "cli/replay/input_file.h"
#include "policy/audit/pseudonyms.h"
#include "policy/yaml/text.h"

namespace esm::cli {
namespace {

// Wireshark knows dozens of formats, so whatever is not text is left to it. Their first bytes have
// a control character, or are not UTF-8.
bool IsCapture(InputFile& file) {
  constexpr size_t kTelling = 24;
  const std::string_view start = file.Peek(kTelling).substr(0, kTelling);
  // A crash, or logrotate's copytruncate, leaves zeros before the first entry of a log.
  const size_t first = start.find_first_not_of('\0');
  if (first == std::string_view::npos || start.substr(first).starts_with("{\"")) return false;
  return !policy::IsUtf8(start.substr(0, 4)) || std::ranges::any_of(start, [](unsigned char c) {
    return c < ' ' && c != '\t' && c != '\r' && c != '\n';
  });
}

// Every log is open at once, and a pool may have kept thousands.
void AllowManyOpenFiles() {
  rlimit limit = {};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
}

// The files of a command line, sorted into captures and logs.
class Sources {
 public:
  Sources(policy::Pseudonyms* pseudonyms, InputReport& report)
      : logs_(pseudonyms, report), report_(report) {}

  absl::Status Add(const std::string& path) {
    std::error_code error;
    const bool regular = path != "-" && std::filesystem::is_regular_file(path, error);
    const std::filesystem::path real = regular ? std::filesystem::canonical(path, error) : "";
    // Two patterns of a shell may well name one file.
    if (!real.empty() && !seen_.insert(real).second) return absl::OkStatus();
    absl::StatusOr<std::unique_ptr<InputFile>> file = InputFile::Open(path);
    if (!file.ok()) return file.status();
    if (!IsCapture(**file)) return logs_.Add(*std::move(file));
    if (real.empty()) return AddCopy(**file);
    // /dev/stdin would be another file to another program.
    captures_.push_back({path, path.starts_with("/dev/") ? real.string() : path});
    return absl::OkStatus();
  }

  bool has_captures() const { return !captures_.empty(); }

  absl::Status Read(const ExchangeSink& sink) {
    absl::Status status;
    const auto read_captures = [this](const MessageSink& messages) {
      return ReadCaptureFiles(captures_, messages, report_);
    };
    const auto after_earlier_entries = [&](Exchange exchange) {
      if (status.ok()) status = logs_.ReadUpTo(exchange.time, sink);
      if (status.ok()) sink(std::move(exchange));
    };
    if (has_captures()) status.Update(JoinExchanges(read_captures, after_earlier_entries, report_));
    return status.ok() ? logs_.ReadUpTo(absl::InfiniteFuture(), sink) : status;
  }

 private:
  // A capture is read more than once, so one from a pipe goes into a file that has no name.
  absl::Status AddCopy(InputFile& pipe) {
    FILE* const copy = copies_.emplace_back(std::tmpfile(), std::fclose).get();
    bool copied = copy != nullptr;
    for (std::string_view block; copied && !(block = pipe.Peek(1)).empty();) {
      copied = std::fwrite(block.data(), block.size(), 1, copy) == 1;
      pipe.Skip(block.size());
    }
    if (!copied || std::fflush(copy) != 0) {
      return absl::ErrnoToStatus(errno, "cannot copy " + pipe.name() + " to a temporary file");
    }
    captures_.push_back({pipe.name(), absl::StrFormat("/proc/%d/fd/%d", getpid(), fileno(copy))});
    return pipe.status();
  }

  DecisionLogs logs_;
  InputReport& report_;
  std::vector<CaptureFile> captures_;
  std::vector<std::unique_ptr<FILE, int (*)(FILE*)>> copies_;
  std::set<std::filesystem::path> seen_;
};

absl::Status NothingToRead(const std::vector<std::string>& paths, bool has_captures,
                           const InputReport& report) {
  if (report.damaged_parts > 0) return absl::DataLossError(report.warnings.front());
  if (paths.size() > 1) {
    return absl::InvalidArgumentError(absl::StrFormat(
        "none of the %d files holds an S1AP or NAS message, or an entry of a log", paths.size()));
  }
  return absl::InvalidArgumentError(
      (paths.front() == "-" ? "standard input" : paths.front()) +
      (has_captures ? " holds no S1AP messages, and no NAS messages of LTE" : " is empty"));
}

absl::StatusOr<std::optional<policy::Pseudonyms>> ReadKey(const std::string& path) {
  if (path.empty()) return std::nullopt;
  std::ifstream file(path);
  if (!file) return absl::ErrnoToStatus(errno, "cannot read " + path);
  absl::StatusOr<policy::Pseudonyms> pseudonyms = policy::Pseudonyms::FromKeyFile(file, path);
  if (!pseudonyms.ok()) return pseudonyms.status();
  return std::optional(*std::move(pseudonyms));
}

}  // namespace

std::vector<Flag> Input::flags() {
  return {
      {"--log-key", "FILE", &key_path_, "The server's key, to turn a log's pseudonyms into IMSIs"},
      {"--rat", "RAT", &rat_, "wb_eutran, nb_iot or lte_m, for requests that do not show theirs"},
      {"INPUT", "", &paths_,
       "Captures or decision logs, in any order and perhaps gzipped; - is standard input", true},
  };
}

absl::StatusOr<InputReport> Input::Read(const ExchangeSink& sink, Progress& progress) const {
  v1::Rat rat = v1::RAT_UNSPECIFIED;
  FlagReader reader;
  reader.ReadEnum("--rat", rat_, rat);
  if (!reader.status().ok()) return reader.status();
  auto pseudonyms = ReadKey(key_path_);
  if (!pseudonyms.ok()) return pseudonyms.status();

  InputReport report;
  int64_t done = 0;
  absl::Time last = absl::InfinitePast();
  bool out_of_order = false;
  const ExchangeSink complete = [&](Exchange exchange) {
    progress.Update(++done);
    // The threads of a server leave its log a little out of order.
    out_of_order |= exchange.time < std::exchange(last, exchange.time) - absl::Seconds(10);
    if (exchange.request && exchange.request->access().rat() == v1::RAT_UNSPECIFIED) {
      exchange.request->mutable_access()->set_rat(rat);
      exchange.gaps.rat = rat == v1::RAT_UNSPECIFIED && exchange.place.unit == Place::Unit::kFrame;
    }
    sink(std::move(exchange));
  };
  AllowManyOpenFiles();
  Sources sources(*pseudonyms ? &**pseudonyms : nullptr, report);
  for (const std::string& path : paths_) {
    if (absl::Status status = sources.Add(path); !status.ok()) return status;
  }
  absl::Status status = sources.Read(complete);
  progress.Erase();
  if (!status.ok()) return status;
  if (report.s1ap_messages + report.trace_messages + report.log_entries == 0) {
    return NothingToRead(paths_, sources.has_captures(), report);
  }
  if (out_of_order) {
    report.warnings.emplace_back(
        "time runs backwards within a file, which misleads back-offs and capacities; if it was "
        "joined from several, give those");
  }
  if (report.masked_entries > 0) {
    report.warnings.emplace_back(
        "the log's IMSIs are masked after their first six digits; give --log-key to see and match "
        "them");
  }
  return report;
}

void PrintWarnings(const InputReport& report) {
  for (const std::string& warning : report.warnings) PrintWarning(warning);
}

}  // namespace esm::cli
