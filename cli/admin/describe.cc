#include "cli/admin/describe.h"

#include "absl/strings/str_format.h"
#include "cli/output.h"
#include "nas/timer.h"
#include "policy/proto_time.h"

namespace esm::cli {
namespace {

std::string DescribeUsage(const v1::CapacityUsage& usage) {
  std::string line = absl::StrFormat("%s: capacity %.6g/s, offered %.1f/s, admitted %.1f/s",
                                     Printable(usage.name()), usage.per_second(),
                                     usage.offered_per_second(), usage.admitted_per_second());
  if (usage.waiting() > 0) {
    absl::StrAppendFormat(&line, ", %s waiting until %s", Count(usage.waiting(), "device"),
                          Describe(usage.drain_time()));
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
  return absl::StrFormat("%s: shedding %g%% until %s", Printable(order.apn()), order.share() * 100,
                         Describe(order.end_time()));
}

std::vector<std::string> Describe(const v1::CongestionStatus& congestion) {
  std::vector<std::string> lines;
  for (const auto& order : congestion.manual()) lines.push_back(Describe(order));
  for (const v1::GatewayCongestion& gateway : congestion.gateways()) {
    lines.push_back(absl::StrFormat("%s: its gateway is congested until %s",
                                    Printable(gateway.apn()), Describe(gateway.end_time())));
  }
  for (const auto& usage : congestion.capacities()) lines.push_back(DescribeUsage(usage));
  return lines;
}

}  // namespace esm::cli
