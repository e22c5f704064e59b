#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_format.h"
#include "cli/admin/admin_command.h"
#include "cli/admin/describe.h"
#include "policy/api/proto_time.h"

namespace esm::cli {
namespace {

using Lines = std::vector<std::string>;

Lines HealthLines(const v1::GetStatusResponse& status) {
  Lines lines = {status.health() == v1::HEALTH_OK ? "ok" : "degraded"};
  lines.insert(lines.end(), status.problems().begin(), status.problems().end());
  return lines;
}

Lines ShadowLines(const v1::ShadowStatus& shadow) {
  Lines lines = Describe(shadow.policy());
  lines.push_back(absl::StrFormat("differed in %d of %s", shadow.differed(),
                                  Count(shadow.compared(), "decision")));
  return lines;
}

Lines StorageLines(const v1::StorageStatus& storage) {
  Lines lines = {
      absl::StrFormat("%s in %s", Count(storage.records(), "record"), storage.data_dir())};
  if (storage.degraded()) {
    lines.push_back(Count(storage.unwritten(), "change") + " not on the disk");
  }
  if (!storage.loss().empty()) lines.push_back("at the start, " + storage.loss());
  return lines;
}

Lines PoolLines(const v1::PoolStatus& pool) {
  const std::string link = pool.connected()
                               ? absl::StrFormat("connected, lag %.1f ms",
                                                 absl::ToDoubleMilliseconds(FromProto(pool.lag())))
                               : "not connected";
  Lines lines = {absl::StrFormat("node %s, %s, backlog %d", pool.node(), link, pool.backlog())};
  for (const v1::Peer& peer : pool.peers()) {
    lines.push_back(
        absl::StrFormat("peer %s, heard %s ago", peer.node(), Describe(peer.silence())));
  }
  return lines;
}

std::string Section(std::string title, const Lines& lines) {
  std::string text;
  for (const std::string& line : lines) {
    absl::StrAppendFormat(&text, "%-12s%s\n", std::exchange(title, ""), Printable(line));
  }
  return text;
}

std::string DescribeStatus(const v1::GetStatusResponse& status) {
  std::string text = Section("Server", {absl::StrFormat("esmd %s, started %s", status.version(),
                                                        Describe(status.start_time()))});
  text += Section("Health", HealthLines(status));
  text += Section("Policy", Describe(status.policy()));
  if (status.has_shadow()) text += Section("Shadow", ShadowLines(status.shadow()));
  text += Section("Storage", StorageLines(status.storage()));
  const Lines congestion = Describe(status.congestion());
  text += Section("Congestion", congestion.empty() ? Lines{"none"} : congestion);
  if (status.has_pool()) text += Section("Pool", PoolLines(status.pool()));
  return text;
}

class Status final : public AdminCommand {
 public:
  Help help() const override {
    return {"status",
            "Show a server's health, policy version, records and congested APNs.",
            {"esmctl status", "esmctl status --server=unix:/run/esmd/esmd.sock --json"}};
  }

  absl::StatusOr<ExitCode> Run(bool json) override {
    return Exit(Call("GetStatus", v1::GetStatusRequest(), json, DescribeStatus));
  }
};

const Registration<Status> kStatus;

}  // namespace
}  // namespace esm::cli
