#include "cli/admin/describe.h"

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "cli/command/output.h"
#include "nas/timer.h"
#include "policy/api/proto_time.h"

namespace esm::cli {
namespace {

std::string DescribeLimit(const v1::CapacityUsage& usage) {
  std::string limit = usage.per_second() > 0
                          ? absl::StrFormat("capacity %.6g/s", usage.per_second())
                          : "no ceiling";
  if (usage.gateway_down()) {
    limit += ", the gateway is down and gets only probes";
  } else if (usage.learned_per_second() > 0) {
    absl::StrAppendFormat(&limit, ", learned %.1f/s", usage.learned_per_second());
  }
  return limit;
}

std::string DescribeUsage(const v1::CapacityUsage& usage) {
  std::string line = absl::StrFormat("%s: %s, offered %.1f/s, admitted %.1f/s",
                                     ShowName(usage.name()), DescribeLimit(usage),
                                     usage.offered_per_second(), usage.admitted_per_second());
  if (usage.waiting() > 0) {
    absl::StrAppendFormat(&line, ", %s waiting until %s", Count(usage.waiting(), "device"),
                          Describe(usage.drain_time()));
  }
  if (usage.has_time_to_drain()) line += ", empty in " + Describe(usage.time_to_drain());
  if (usage.unpaced_rejects() > 0) {
    absl::StrAppendFormat(&line,
                          "; %s could not be paced, since a UE disregards an unprotected timer",
                          Count(usage.unpaced_rejects(), "reject"));
  }
  return line;
}

}  // namespace

std::string Describe(const google::protobuf::Timestamp& time) {
  return absl::FormatTime("%Y-%m-%d %H:%M:%S UTC", FromProto(time), absl::UTCTimeZone());
}

std::string Describe(const google::protobuf::Duration& duration) {
  return nas::Describe(absl::Ceil(FromProto(duration), absl::Seconds(1)));
}

std::string Describe(const v1::ManualCongestion& order) {
  const std::string name = !order.imei_tac().empty() ? "tac/" + order.imei_tac()
                           : !order.rule().empty()   ? "rule/" + order.rule()
                                                     : order.apn();
  return absl::StrFormat("%s: shedding %g%% until %s", ShowName(name), order.share() * 100,
                         Describe(order.end_time()));
}

std::vector<std::string> Describe(const v1::CongestionStatus& congestion) {
  std::vector<std::string> lines;
  for (const auto& order : congestion.manual()) lines.push_back(Describe(order));
  for (const v1::GatewayCongestion& gateway : congestion.gateways()) {
    lines.push_back(absl::StrFormat("%s: its gateway is congested until %s",
                                    ShowName(gateway.apn()), Describe(gateway.end_time())));
  }
  for (const auto& usage : congestion.capacities()) lines.push_back(DescribeUsage(usage));
  return lines;
}

std::vector<std::string> Describe(const v1::PolicyStatus& policy) {
  std::vector<std::string> lines = {absl::StrFormat("version %s of %s, read %s", policy.version(),
                                                    policy.path(), Describe(policy.load_time()))};
  if (policy.rolled_back()) {
    lines.emplace_back(
        "a rollback is in force, so this is not what the files say; a reload ends it");
  }
  if (!policy.save_error().empty()) {
    lines.push_back("a restart will not know of this version: " + policy.save_error());
  }
  lines.insert(lines.end(), policy.diagnostics().begin(), policy.diagnostics().end());
  return lines;
}

std::string Describe(const v1::PoolCoverage& coverage) {
  if (coverage.node().empty()) return "";
  const std::string others = absl::StrJoin(coverage.other_nodes(), ", ");
  return Printable(absl::StrFormat("This covers only the node %s of the pool%s.", coverage.node(),
                                   others.empty() ? "" : ", and not " + others));
}

}  // namespace esm::cli
