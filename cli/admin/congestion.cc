#include <string>
#include <vector>

#include "absl/strings/str_join.h"
#include "cli/admin/admin_command.h"
#include "cli/admin/describe.h"
#include "cli/command/flag_reader.h"
#include "policy/api/proto_time.h"

namespace esm::cli {
namespace {

// What an order aims at.
struct OrderTarget {
  std::string name;
  std::string tac;
  std::string rule;

  std::vector<Flag> Flags(std::vector<Flag> others = {}) {
    others.insert(others.begin(),
                  {{"NAME", "", &name, "An APN, or any name that `esmctl congestion list` prints"},
                   {"--tac", "TAC", &tac, "A device model: the first eight digits of its IMEIs"},
                   {"--rule", "RULE", &rule, "The requests that this rule of the policy matches"}});
    return others;
  }

  template <typename Request>
  absl::Status Fill(Request& request) const {
    if (!name.empty() + !tac.empty() + !rule.empty() != 1) {
      return UsageError("name one APN, or give --tac or --rule");
    }
    request.set_apn(name);
    request.set_imei_tac(tac);
    request.set_rule(rule);
    return absl::OkStatus();
  }
};

class SetOrder final : public AdminCommand {
 public:
  Help help() const override {
    return {"congestion set",
            "Refuse the requests of an APN, a device model or a rule with #26 for a time.",
            {"esmctl congestion set meters.iot --share=80% --for=15m",
             "esmctl congestion set --tac=35000001 --for=1h"},
            "Shed requests by hand, and see what is congested."};
  }

  std::vector<Flag> own_flags() override {
    return target_.Flags({{"--share", "SHARE", &share_, "The share of the requests to refuse"},
                          {"--for", "DURATION", &duration_,
                           "How long the order lasts, as 15m. At most 30 days", true}});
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
    if (absl::Status named = target_.Fill(request); !named.ok()) return named;
    request.set_share(share);
    *request.mutable_duration() = ToProto(duration);
    return Exit(Call("SetCongestion", request, json, DescribeResponse));
  }

 private:
  static std::string DescribeResponse(const v1::SetCongestionResponse& response) {
    return Describe(response.congestion()) + "\n";
  }

  OrderTarget target_;
  std::string share_ = "100%";
  std::string duration_;
};

class ClearOrder final : public AdminCommand {
 public:
  Help help() const override {
    return {"congestion clear",
            "End an order, or forget a gateway's back-off time. Timers already sent still run.",
            {"esmctl congestion clear meters.iot", "esmctl congestion clear tac/35000001"}};
  }

  std::vector<Flag> own_flags() override { return target_.Flags(); }

  absl::StatusOr<ExitCode> Run(bool json) override {
    v1::ClearCongestionRequest request;
    if (absl::Status named = target_.Fill(request); !named.ok()) return named;
    return Exit(Call("ClearCongestion", request, json, DescribeResponse));
  }

 private:
  static std::string DescribeResponse(const v1::ClearCongestionResponse& response) {
    return response.cleared() ? "no longer shedding\n" : "it was not being shed\n";
  }

  OrderTarget target_;
};

class ListOrders final : public AdminCommand {
 public:
  Help help() const override {
    return {"congestion list",
            "List the orders, the APNs that a gateway holds back, and the load on each capacity.",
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

const Registration<SetOrder> kSetOrder;
const Registration<ClearOrder> kClearOrder;
const Registration<ListOrders> kListOrders;

}  // namespace
}  // namespace esm::cli
