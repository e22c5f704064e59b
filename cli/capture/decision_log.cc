#include "cli/capture/decision_log.h"

#include <cstdint>
#include <optional>
#include <string_view>
#include <utility>

#include "absl/strings/str_format.h"
#include "esm/v1/decision_log.pb.h"
#include "google/protobuf/util/json_util.h"
#include "policy/audit/log_entry.h"
#include "policy/file/text.h"
#include "policy/proto_time.h"

namespace esm::cli {
namespace {

// An entry is about 500 bytes.
constexpr size_t kLongestLine = 1 << 20;
// A file that starts with this many lines of something else is no log.
constexpr int kPatience = 10;

// Empty at the end. Of a line that is too long it gives the start, and the rest as further lines.
std::optional<std::string_view> ReadLine(std::istream& file, std::string& buffer) {
  file.getline(buffer.data(), std::ssize(buffer));
  if (file.gcount() == 0) return std::nullopt;
  const std::string_view line(buffer.data(), file.gcount() - (file.good() ? 1 : 0));
  file.clear(file.rdstate() & ~std::ios::failbit);
  return policy::SkipByteOrderMark(line);
}

bool Parse(std::string_view line, v1::DecisionLogEntry& entry) {
  google::protobuf::util::JsonParseOptions options;
  // A later release may have written it.
  options.ignore_unknown_fields = true;
  return google::protobuf::util::JsonStringToMessage({line.data(), line.size()}, &entry, options)
             .ok() &&
         entry.has_time() && entry.has_request() && entry.has_response();
}

Exchange ToExchange(Place place, v1::DecisionLogEntry& entry) {
  const std::string imsi = entry.request().imsi();
  return {.place = std::move(place),
          .time = FromProto(entry.time()),
          .request = std::move(*entry.mutable_request()),
          .answer = std::move(*entry.mutable_response()),
          .imsi = entry.masked() && !imsi.empty() ? "~" + imsi : imsi};
}

}  // namespace

absl::Status ReadDecisionLog(std::istream& file, const std::string& path,
                             policy::Pseudonyms* pseudonyms, const ExchangeSink& sink,
                             InputReport& report) {
  std::string buffer(kLongestLine, '\0');
  int64_t number = 0;
  int64_t entries = 0;
  int64_t damaged = 0;
  int64_t first_damaged = 0;
  while (const auto line = ReadLine(file, buffer)) {
    ++number;
    if (line->find_first_not_of(" \t\r") == std::string_view::npos) continue;
    v1::DecisionLogEntry entry;
    if (!Parse(*line, entry)) {
      if (++damaged == 1) first_damaged = number;
      if (entries == 0 && damaged == kPatience) break;
      continue;
    }
    if (pseudonyms != nullptr && !policy::Unmask(*pseudonyms, entry)) {
      return absl::InvalidArgumentError(
          absl::StrFormat("%s:%d: masked with the key %s, but --log-key is the key %s", path,
                          number, entry.key_id(), pseudonyms->key_id()));
    }
    ++entries;
    if (entry.masked()) ++report.masked_entries;
    sink(ToExchange({path, Place::Unit::kLine, number}, entry));
  }
  if (file.bad()) return absl::DataLossError("cannot read " + path + " to its end");
  if (entries == 0) {
    return absl::InvalidArgumentError(
        path +
        (damaged == 0 ? " is empty" : " is neither a capture (pcap, pcapng) nor a decision log"));
  }
  if (damaged > 0) {
    report.warnings.push_back(
        absl::StrFormat("%s:%d: not an entry of a decision log; lines passed over: %d", path,
                        first_damaged, damaged));
  }
  return absl::OkStatus();
}

}  // namespace esm::cli
