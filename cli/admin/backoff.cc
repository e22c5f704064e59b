#include <algorithm>
#include <cstdint>
#include <iostream>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/str_format.h"
#include "cli/admin/admin_command.h"
#include "cli/admin/describe.h"
#include "nas/digits.h"

namespace esm::cli {
namespace {

constexpr int64_t kPageSize = 20'000;
constexpr char kRow[] = "%-15s  %-20s  %-10s  %-8s  %-9s  %s\n";

absl::Status CheckImsi(const std::string& imsi) {
  return nas::ParseImsi(imsi) ? absl::OkStatus() : UsageError("IMSI must be 6 to 15 digits");
}

std::string Row(const v1::StoredBackOff& entry) {
  return absl::StrFormat(kRow, entry.imsi(), Printable(entry.apn()),
                         entry.has_time_left() ? Describe(entry.time_left()) : "-",
                         entry.low_priority() ? "low" : "normal",
                         absl::StrFormat("%d x #%d", entry.rejects(), entry.esm_cause()),
                         Describe(entry.expire_time()));
}

// Prints up to `limit` records, page by page. With `json`, one to a line.
absl::StatusOr<ExitCode> PrintRecords(const absl::StatusOr<Connection>& connection,
                                      v1::ListBackOffsRequest request, int64_t limit, bool json) {
  if (!connection.ok()) return connection.status();
  int64_t printed = 0;
  uint64_t total = 0;
  do {
    request.set_page_size(std::min(limit - printed, kPageSize));
    const auto page = connection->Admin<v1::ListBackOffsResponse>("ListBackOffs", request);
    if (!page.ok()) return page.status();
    for (const v1::StoredBackOff& entry : page->back_offs()) {
      if (printed++ == 0 && !json) {
        std::cout << absl::StrFormat(kRow, "IMSI", "APN", "TIME LEFT", "PRIORITY", "REJECTS",
                                     "KEPT UNTIL");
      }
      std::cout << (json ? ToJson(entry) + "\n" : Row(entry));
    }
    PrintWarning(page->warning());
    total = page->total_size();
    request.set_page_token(page->next_page_token());
  } while (!request.page_token().empty() && printed < limit);

  if (printed == 0 && !json) std::cout << "no back-offs\n";
  if (!request.page_token().empty()) {
    std::cerr << printed << " of " << Count(total, "record") << '\n';
  }
  return ExitCode::kSuccess;
}

class Show final : public AdminCommand {
 public:
  Help help() const override {
    return {"backoff show",
            "Show a subscriber's stored back-offs.",
            {"esmctl backoff show 001010000000001"},
            "Look at stored back-offs, and clear them."};
  }

  std::vector<Flag> own_flags() override {
    return {{"IMSI", "", &imsi_, "The subscriber", true}, {"--apn", "APN", &apn_, "Only this APN"}};
  }

  absl::StatusOr<ExitCode> Run(bool json) override {
    if (absl::Status usage = CheckImsi(imsi_); !usage.ok()) return usage;
    v1::ListBackOffsRequest request;
    request.set_imsi(imsi_);
    request.set_apn(apn_);
    return PrintRecords(Connect(), request, INT64_MAX, json);
  }

 private:
  std::string imsi_;
  std::string apn_;
};

class List final : public AdminCommand {
 public:
  Help help() const override {
    return {"backoff list",
            "List stored back-offs, in the order of their IMSIs.",
            {"esmctl backoff list --apn=meters.iot --limit=20", "esmctl backoff list --json"}};
  }

  std::vector<Flag> own_flags() override {
    return {{"--apn", "APN", &apn_, "Only this APN"},
            {"--limit", "N", &limit_, "Stop after this many"}};
  }

  absl::StatusOr<ExitCode> Run(bool json) override {
    if (limit_ && *limit_ < 1) return UsageError("--limit must be at least 1");
    v1::ListBackOffsRequest request;
    request.set_apn(apn_);
    return PrintRecords(Connect(), request, limit_.value_or(INT64_MAX), json);
  }

 private:
  std::string apn_;
  std::optional<int64_t> limit_;
};

class Clear final : public AdminCommand {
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
    if (imsis_.empty() && apn_.empty()) return UsageError("name an IMSI, an --apn, or both");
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

const Registration<Show> kShow;
const Registration<List> kList;
const Registration<Clear> kClear;

}  // namespace
}  // namespace esm::cli
