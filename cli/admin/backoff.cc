#include <algorithm>
#include <cstdint>
#include <iostream>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/str_format.h"
#include "absl/time/clock.h"
#include "cli/admin/admin_command.h"
#include "cli/admin/describe.h"
#include "nas/apn.h"
#include "nas/digits.h"
#include "storage/store/describe_record.h"
#include "storage/store/stopped_store.h"

namespace esm::cli {
namespace {

constexpr int64_t kPageSize = 20'000;
constexpr char kRow[] = "%-15s  %-20s  %-10s  %-8s  %-9s  %s\n";

absl::Status CheckImsi(const std::string& imsi) {
  return nas::ParseImsi(imsi) ? absl::OkStatus() : UsageError("IMSI must be 6 to 15 digits");
}

std::string Row(const v1::StoredBackOff& entry) {
  return absl::StrFormat(kRow, entry.imsi(), ShowName(entry.apn()),
                         entry.has_time_left() ? Describe(entry.time_left()) : "-",
                         entry.low_priority() ? "low" : "normal",
                         absl::StrFormat("%d x #%d", entry.rejects(), entry.esm_cause()),
                         Describe(entry.expire_time()));
}

// Prints records as a table, or with `json` one to a line.
class Printer {
 public:
  explicit Printer(bool json) : json_(json) {}

  int64_t printed() const { return printed_; }

  void Add(const v1::StoredBackOff& entry) {
    if (printed_++ == 0 && !json_) {
      std::cout << absl::StrFormat(kRow, "IMSI", "APN", "TIME LEFT", "PRIORITY", "REJECTS",
                                   "KEPT UNTIL");
    }
    std::cout << (json_ ? ToJson(entry) + "\n" : Row(entry));
  }

  // `total` is given if some were left out.
  ExitCode Finish(std::optional<uint64_t> total) const {
    if (printed_ == 0 && !json_) std::cout << "no back-offs\n";
    if (total) std::cerr << printed_ << " of " << Count(*total, "record") << '\n';
    return ExitCode::kSuccess;
  }

 private:
  bool json_;
  int64_t printed_ = 0;
};

// A command that prints the records of a server, or of a directory that no server is using.
class Listing : public AdminCommand {
 protected:
  std::vector<Flag> WithSource(std::vector<Flag> flags) {
    flags.push_back({"--apn", "APN", &apn_, "Only this APN"});
    flags.push_back({"--data-dir", "DIR", &directory_,
                     "Read a backup, or the data directory of a server that is stopped"});
    return flags;
  }

  absl::StatusOr<ExitCode> Print(const std::string& imsi, int64_t limit, bool json) const {
    if (directory_.empty()) return PrintFromServer(imsi, limit, Printer(json));
    if (names_a_server()) return UsageError("give --data-dir or --server, not both");
    return PrintFromDirectory(imsi, limit, Printer(json));
  }

 private:
  absl::StatusOr<ExitCode> PrintFromServer(const std::string& imsi, int64_t limit,
                                           Printer printer) const {
    const absl::StatusOr<Connection> connection = Connect();
    if (!connection.ok()) return connection.status();
    v1::ListBackOffsRequest request;
    request.set_imsi(imsi);
    request.set_apn(apn_);
    while (true) {
      request.set_page_size(std::min(limit - printer.printed(), kPageSize));
      const auto page = connection->Admin<v1::ListBackOffsResponse>("ListBackOffs", request);
      if (!page.ok()) return page.status();
      for (const v1::StoredBackOff& entry : page->back_offs()) printer.Add(entry);
      PrintWarning(page->warning());
      if (page->next_page_token().empty()) return printer.Finish(std::nullopt);
      if (printer.printed() >= limit) return printer.Finish(page->total_size());
      request.set_page_token(page->next_page_token());
    }
  }

  absl::StatusOr<ExitCode> PrintFromDirectory(const std::string& imsi, int64_t limit,
                                              Printer printer) const {
    const storage::Selector selector = {nas::ParseImsi(imsi), nas::NormalizeApn(apn_)};
    if (!apn_.empty() && (!nas::IsReadableApn(apn_) || selector.apn.empty())) {
      return UsageError("--apn must be the name of one APN, such as meters.iot");
    }
    const absl::Time now = absl::Now();
    const auto stored = storage::ReadRecords(directory_, selector, now);
    if (!stored.ok()) return stored.status();
    PrintWarning(stored->damage);
    for (const storage::ListedRecord& record : stored->records) {
      if (printer.printed() >= limit) return printer.Finish(stored->records.size());
      printer.Add(storage::DescribeRecord(record, now));
    }
    return printer.Finish(std::nullopt);
  }

  std::string apn_;
  std::string directory_;
};

class ShowBackOffs final : public Listing {
 public:
  Help help() const override {
    return {"backoff show",
            "Show a subscriber's stored back-offs.",
            {"esmctl backoff show 001010000000001"},
            "Look at stored back-offs, and clear them."};
  }

  std::vector<Flag> own_flags() override {
    return WithSource({{"IMSI", "", &imsi_, "The subscriber", true}});
  }

  absl::StatusOr<ExitCode> Run(bool json) override {
    if (absl::Status usage = CheckImsi(imsi_); !usage.ok()) return usage;
    return Print(imsi_, INT64_MAX, json);
  }

 private:
  std::string imsi_;
};

class ListBackOffs final : public Listing {
 public:
  Help help() const override {
    return {"backoff list",
            "List stored back-offs, in the order of their IMSIs.",
            {"esmctl backoff list --apn=meters.iot --limit=20", "esmctl backoff list --json",
             "esmctl backoff list --data-dir=/var/backups/esmd/monday"}};
  }

  std::vector<Flag> own_flags() override {
    return WithSource({{"--limit", "N", &limit_, "Stop after this many"}});
  }

  absl::StatusOr<ExitCode> Run(bool json) override {
    if (limit_ && *limit_ < 1) return UsageError("--limit must be at least 1");
    return Print("", limit_.value_or(INT64_MAX), json);
  }

 private:
  std::optional<int64_t> limit_;
};

class ClearBackOffs final : public AdminCommand {
 public:
  Help help() const override {
    return {"backoff clear",
            "Forget stored back-offs. A device still waits for its own timer, and its place stays "
            "booked.",
            {"esmctl backoff clear 001010000000001", "esmctl backoff clear --apn=meters.iot"}};
  }

  std::vector<Flag> own_flags() override {
    return {{"IMSI", "", &imsis_, "The subscribers. Without any, every subscriber of --apn"},
            {"--apn", "APN", &apn_, "Only this APN"}};
  }

  absl::StatusOr<ExitCode> Run(bool json) override {
    if (imsis_.empty() && apn_.empty()) return UsageError("give an IMSI, --apn, or both");
    for (const std::string& imsi : imsis_) {
      if (absl::Status usage = CheckImsi(imsi); !usage.ok()) return usage;
    }
    if (imsis_.empty()) imsis_.emplace_back();
    v1::ClearBackOffsRequest request;
    request.set_apn(apn_);
    for (const std::string& imsi : imsis_) {
      request.set_imsi(imsi);
      const auto response = Call("ClearBackOffs", request, json, DescribeResponse);
      if (!response.ok()) return response.status();
    }
    return ExitCode::kSuccess;
  }

 private:
  static std::string DescribeResponse(const v1::ClearBackOffsResponse& response) {
    return "cleared " + Count(response.cleared(), "record") + "\n";
  }

  // An empty one, as from a script's unset variable, is an error rather than every subscriber.
  std::vector<std::string> imsis_;
  std::string apn_;
};

const Registration<ShowBackOffs> kShowBackOffs;
const Registration<ListBackOffs> kListBackOffs;
const Registration<ClearBackOffs> kClearBackOffs;

}  // namespace
}  // namespace esm::cli
