#include "cli/capture/input.h"

#include <algorithm>
#include <array>
#include <cerrno>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <optional>
#include <string_view>
#include <utility>

#include "cli/capture/capture.h"
#include "cli/capture/decision_log.h"
#include "cli/flag_reader.h"
#include "cli/output.h"
#include "policy/audit/pseudonyms.h"

namespace esm::cli {
namespace {

// pcap in either byte order, in micro- or nanoseconds; pcapng; and gzip, which tshark reads too.
constexpr auto kCaptureMagic =
    std::to_array<std::string_view>({"\xA1\xB2\xC3\xD4", "\xD4\xC3\xB2\xA1", "\xA1\xB2\x3C\x4D",
                                     "\x4D\x3C\xB2\xA1", "\x0A\x0D\x0D\x0A", "\x1F\x8B"});

// Leaves the file at its start.
bool IsCapture(std::istream& file) {
  std::string start(4, '\0');
  file.read(start.data(), std::ssize(start));
  file.clear();
  file.seekg(0);
  return std::ranges::any_of(kCaptureMagic, [&](auto magic) { return start.starts_with(magic); });
}

absl::Status ReadFile(const std::string& path, policy::Pseudonyms* pseudonyms,
                      const ExchangeSink& sink, InputReport& report) {
  std::error_code error;
  if (std::filesystem::is_directory(path, error)) {
    return absl::InvalidArgumentError(path + " is a directory");
  }
  if (path == "-") return ReadDecisionLog(std::cin, "standard input", pseudonyms, sink, report);
  std::ifstream file(path, std::ios::binary);
  if (!file) return absl::ErrnoToStatus(errno, "cannot read " + path);
  if (std::filesystem::is_regular_file(path, error)) {
    if (IsCapture(file)) return ReadCapture(path, sink, report);
  } else if (file.peek() != '{' && file.good()) {
    return absl::InvalidArgumentError(path + " is no decision log, and a capture must be a file");
  }
  return ReadDecisionLog(file, path, pseudonyms, sink, report);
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
       "S1AP captures (pcap, pcapng) or decision logs, oldest first; - is a log on standard input",
       true},
  };
}

absl::StatusOr<InputReport> Input::Read(const ExchangeSink& sink, bool show_progress) const {
  v1::Rat rat = v1::RAT_UNSPECIFIED;
  FlagReader reader;
  reader.ReadEnum("--rat", rat_, rat);
  if (!reader.status().ok()) return reader.status();
  auto pseudonyms = ReadKey(key_path_);
  if (!pseudonyms.ok()) return pseudonyms.status();

  InputReport report;
  Progress progress("requests");
  int64_t done = 0;
  absl::Time last = absl::InfinitePast();
  bool out_of_order = false;
  const ExchangeSink complete = [&](Exchange exchange) {
    if (show_progress) progress.Update(++done);
    // The threads of a server leave its log a little out of order.
    out_of_order |= exchange.time < std::exchange(last, exchange.time) - absl::Seconds(10);
    if (exchange.request && exchange.request->access().rat() == v1::RAT_UNSPECIFIED) {
      exchange.request->mutable_access()->set_rat(rat);
    }
    sink(std::move(exchange));
  };
  for (const std::string& path : paths_) {
    absl::Status status = ReadFile(path, *pseudonyms ? &**pseudonyms : nullptr, complete, report);
    if (!status.ok()) return status;
  }
  if (out_of_order) {
    report.warnings.emplace_back(
        "time runs backwards in the input, which misleads back-offs and capacities; give the "
        "oldest file first");
  }
  if (report.masked_entries > 0) {
    report.warnings.emplace_back(
        "the log's IMSIs are masked, so rules on more than their first six digits match the wrong "
        "subscribers; give --log-key");
  }
  return report;
}

void PrintWarnings(const InputReport& report) {
  for (const std::string& warning : report.warnings) PrintWarning(warning);
}

}  // namespace esm::cli
