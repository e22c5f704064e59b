#include <string>
#include <vector>

#include "absl/strings/str_join.h"
#include "cli/admin/admin_command.h"
#include "cli/admin/describe.h"
#include "cli/flag_reader.h"
#include "policy/proto_time.h"

namespace esm::cli {
namespace {

class Set final : public AdminCommand {
 public:
  Help help() const override {
    return {"congestion set",
            "Refuse a share of an APN's requests with #26 for a time. It outlasts a restart.",
            {"esmctl congestion set meters.iot --share=80% --for=15m"},
            "Shed an APN's requests by hand, and see what is congested."};
  }

  std::vector<Flag> own_flags() override {
    return {{"APN", "", &apn_, "An APN of the policy", true},
            {"--share", "SHARE", &share_, "The part of its requests to refuse"},
            {"--for", "DURATION", &duration_, "How long: 90s, 15m, 1h30m", true}};
  }

  absl::StatusOr<ExitCode> Run(bool json) override {
    double share = 0;
    absl::Duration duration;
    FlagReader reader;
    reader.Read("--share", share_, policy::ParseShare, share);
    reader.Read("--for", duration_, policy::ParseDuration, duration);
    if (!reader.status().ok()) return reader.status();
    if (share == 0) {
      return UsageError("--share must be above zero; `congestion clear` ends an order");
    }

    v1::SetCongestionRequest request;
    request.set_apn(apn_);
    request.set_share(share);
    *request.mutable_duration() = ToProto(duration);
    return Exit(Call("SetCongestion", request, json, DescribeResponse));
  }

 private:
  static std::string DescribeResponse(const v1::SetCongestionResponse& response) {
    return Describe(response.congestion()) + "\n";
  }

  std::string apn_;
  std::string share_ = "100%";
  std::string duration_;
};

class Clear final : public AdminCommand {
 public:
  Help help() const override {
    return {"congestion clear",
            "Stop shedding an APN's requests. The timers already sent still run.",
            {"esmctl congestion clear meters.iot"}};
  }

  std::vector<Flag> own_flags() override { return {{"APN", "", &apn_, "The APN", true}}; }

  absl::StatusOr<ExitCode> Run(bool json) override {
    v1::ClearCongestionRequest request;
    request.set_apn(apn_);
    return Exit(Call("ClearCongestion", request, json, DescribeResponse));
  }

 private:
  static std::string DescribeResponse(const v1::ClearCongestionResponse& response) {
    return response.cleared() ? "no longer shedding\n" : "it was not being shed\n";
  }

  std::string apn_;
};

class List final : public AdminCommand {
 public:
  Help help() const override {
    return {"congestion list",
            "List the APNs that are shed by hand or at a gateway's word, and each capacity's use.",
            {"esmctl congestion list"}};
  }

  absl::StatusOr<ExitCode> Run(bool json) override {
    return Exit(Call("ListCongestion", v1::ListCongestionRequest(), json, DescribeResponse));
  }

 private:
  static std::string DescribeResponse(const v1::ListCongestionResponse& response) {
    const std::vector<std::string> lines = Describe(response.congestion());
    return (lines.empty() ? "no congestion" : absl::StrJoin(lines, "\n")) + "\n";
  }
};

const Registration<Set> kSet;
const Registration<Clear> kClear;
const Registration<List> kList;

}  // namespace
}  // namespace esm::cli
