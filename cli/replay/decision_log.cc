#include "cli/replay/decision_log.h"

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <string_view>
#include <tuple>
#include <utility>

#include "absl/strings/str_format.h"
#include "cli/replay/plain_json.h"
#include "esm/v1/decision_log.pb.h"
#include "google/protobuf/util/json_util.h"
#include "policy/api/proto_time.h"
#include "policy/audit/log_entry.h"
#include "policy/yaml/text.h"

namespace esm::cli {
namespace {

// A file that starts with this many lines of something else is no log.
constexpr int kPatience = 10;

bool Parse(std::string_view line, v1::DecisionLogEntry& entry) {
  entry.Clear();
  if (!MergePlainJson(line, entry)) {
    google::protobuf::util::JsonParseOptions options;
    // A later release may have written it.
    options.ignore_unknown_fields = true;
    entry.Clear();
    if (!google::protobuf::util::JsonStringToMessage({line.data(), line.size()}, &entry, options)
             .ok()) {
      return false;
    }
  }
  return entry.has_time() && entry.has_request() && entry.has_response();
}

// A crash, or logrotate's copytruncate, leaves zeros before an entry.
std::string_view Content(std::string_view line) {
  line.remove_prefix(std::min(line.find_first_not_of('\0'), line.size()));
  return policy::Trim(policy::SkipByteOrderMark(line));
}

}  // namespace

class DecisionLogs::Log {
 public:
  explicit Log(std::unique_ptr<InputFile> file) : file_(std::move(file)) {}

  // The order of the heap. Of two logs with the same time, the older one goes on.
  static bool IsLater(const std::unique_ptr<Log>& a, const std::unique_ptr<Log>& b) {
    if (std::tie(a->time_, a->first_time_) != std::tie(b->time_, b->first_time_)) {
      return std::tie(a->time_, a->first_time_) > std::tie(b->time_, b->first_time_);
    }
    // Rotation gives the older file the higher number.
    return strverscmp(a->file_->name().c_str(), b->file_->name().c_str()) < 0;
  }

  absl::Time time() const { return time_; }

  // Moves to the next entry. False at the end.
  bool Advance() {
    while (const auto line = file_->ReadLine()) {
      ++line_number_;
      const std::string_view content = Content(*line);
      if (content.empty()) continue;
      if (Parse(content, entry_)) {
        time_ = FromProto(entry_.time());
        if (entries_++ == 0) first_time_ = time_;
        return true;
      }
      if (++damaged_ == 1) first_damaged_ = line_number_;
      being_written_ =
          !line->ends_with('\n') && content.starts_with("{\"") && !content.ends_with('}');
      if (entries_ == 0 && damaged_ == kPatience) break;
    }
    return false;
  }

  absl::Status Take(policy::Pseudonyms* pseudonyms, const ExchangeSink& sink, InputReport& report) {
    if (pseudonyms != nullptr && !policy::Unmask(*pseudonyms, entry_)) {
      return absl::InvalidArgumentError(
          absl::StrFormat("%s:%d: masked with the key %s, but --log-key is the key %s",
                          file_->name(), line_number_, entry_.key_id(), pseudonyms->key_id()));
    }
    ++report.log_entries;
    Exchange exchange = {.place = {file_->name(), Place::Unit::kLine, line_number_},
                         .time = time_,
                         .request = std::move(*entry_.mutable_request()),
                         .answer = std::move(*entry_.mutable_response())};
    exchange.imsi = exchange.request->imsi();
    if (entry_.masked()) ++report.masked_entries;
    if (entry_.masked() && !exchange.imsi.empty()) {
      exchange.imsi.insert(0, 1, '~');
      exchange.gaps.masked_imsi = true;
    }
    sink(std::move(exchange));
    return absl::OkStatus();
  }

  // Says what was wrong, once Advance() has given false.
  absl::Status Finish(InputReport& report) const {
    const int64_t lost = damaged_ - (being_written_ ? 1 : 0);
    if (entries_ == 0 && lost > 0) {
      return absl::InvalidArgumentError(file_->name() +
                                        " is neither a capture (pcap, pcapng) nor a decision log");
    }
    if (absl::IsDataLoss(file_->status())) {
      report.warnings.emplace_back(file_->status().message());
      ++report.damaged_parts;
    } else if (!file_->status().ok()) {
      return file_->status();
    }
    report.damaged_parts += lost;
    if (damaged_ > 0) {
      report.warnings.push_back(
          absl::StrFormat("%s:%d: not an entry of a decision log; lines passed over: %d",
                          file_->name(), first_damaged_, damaged_));
    }
    return absl::OkStatus();
  }

 private:
  std::unique_ptr<InputFile> file_;
  v1::DecisionLogEntry entry_;
  absl::Time time_;
  absl::Time first_time_;
  int64_t line_number_ = 0;
  int64_t entries_ = 0;
  int64_t damaged_ = 0;
  int64_t first_damaged_ = 0;
  // The last line is the start of an entry.
  bool being_written_ = false;
};

DecisionLogs::DecisionLogs(policy::Pseudonyms* pseudonyms, InputReport& report)
    : pseudonyms_(pseudonyms), report_(report) {}

DecisionLogs::~DecisionLogs() = default;

absl::Status DecisionLogs::Add(std::unique_ptr<InputFile> file) {
  auto log = std::make_unique<Log>(std::move(file));
  if (!log->Advance()) return log->Finish(report_);
  logs_.push_back(std::move(log));
  std::ranges::push_heap(logs_, Log::IsLater);
  return absl::OkStatus();
}

absl::Status DecisionLogs::ReadUpTo(absl::Time time, const ExchangeSink& sink) {
  absl::Status status;
  while (status.ok() && !logs_.empty() && logs_.front()->time() <= time) {
    std::ranges::pop_heap(logs_, Log::IsLater);
    Log& log = *logs_.back();
    status = log.Take(pseudonyms_, sink, report_);
    if (status.ok() && log.Advance()) {
      std::ranges::push_heap(logs_, Log::IsLater);
    } else {
      status.Update(log.Finish(report_));
      logs_.pop_back();
    }
  }
  return status;
}

}  // namespace esm::cli
