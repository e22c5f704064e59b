// esmctl simulate
#include <algorithm>
#include <cerrno>
#include <fstream>
#include <iostream>
#include <string>
#include <system_error>
#include <tuple>
#include <utility>

#include "absl/strings/str_format.h"
#include "cli/command/command.h"
#include "cli/command/flag_reader.h"
#include "cli/command/policy_file.h"
#include "cli/simulate/comparison.h"
#include "nas/apn.h"
#include "nas/digits.h"
#include "policy/yaml/values.h"

namespace esm::cli {
namespace {

constexpr int64_t kMaxDevices = 10'000'000;
constexpr absl::Duration kLongest = absl::Hours(24);

absl::Status Wrong(std::string_view text, std::string_view fault) {
  return absl::InvalidArgumentError(absl::StrFormat("\"%s\" %s", text, fault));
}

absl::StatusOr<double> ParseSeconds(const std::string& text) {
  const absl::StatusOr<absl::Duration> length = policy::ParseDuration(text);
  if (!length.ok()) return length.status();
  if (*length > kLongest) return Wrong(text, "is longer than 24h");
  return absl::ToDoubleSeconds(*length);
}

absl::StatusOr<double> ParseTimeout(const std::string& text) {
  absl::StatusOr<double> seconds = ParseSeconds(text);
  if (seconds.ok() && *seconds > 0 && *seconds < 1) return Wrong(text, "is between 0s and 1s");
  return seconds;
}

// "1s", or "0.2s..1s".
absl::StatusOr<std::pair<double, double>> ParseDelay(const std::string& text) {
  const size_t dots = text.find("..");
  const absl::StatusOr<double> min = ParseSeconds(text.substr(0, dots));
  if (!min.ok()) return min.status();
  const auto max = dots == std::string::npos ? min : ParseSeconds(text.substr(dots + 2));
  if (!max.ok()) return max.status();
  if (*max < *min) return Wrong(text, "ends before it starts");
  return std::pair(*min, *max);
}

absl::StatusOr<Shape> ParseShape(const std::string& text) {
  const auto* const found = std::find(kShapeNames.begin(), kShapeNames.end(), text);
  if (found != kShapeNames.end()) return static_cast<Shape>(found - kShapeNames.begin());
  return Wrong(text, "is not one of even, random, rising, falling and waves");
}

absl::StatusOr<std::string> ParseImsiPrefix(const std::string& text) {
  if (nas::Digits::Parse(text) && text.size() <= Fleet::kMaxImsiPrefix) return text;
  return Wrong(text, absl::StrFormat("is not 1 to %d digits", Fleet::kMaxImsiPrefix));
}

absl::StatusOr<std::string> ParseImei(const std::string& text) {
  if (nas::ParseImeiTac(text)) return text;
  return Wrong(text, "is not 14 to 16 digits");
}

absl::StatusOr<absl::Time> ParseStart(const std::string& text) {
  absl::StatusOr<absl::Time> start = policy::ParseUtcTime(text);
  if (start.ok() && *start < absl::UnixEpoch()) return Wrong(text, "is before 1970");
  return start;
}

absl::Status WriteFile(const std::string& path, const std::string& content) {
  std::ofstream file(path);
  file << content;
  file.close();
  if (file) return absl::OkStatus();
  return absl::UnavailableError(
      absl::StrFormat("cannot write %s: %s", path, std::generic_category().message(errno)));
}

class SimulateCommand final : public Command {
 public:
  Help help() const override {
    return {.name = "simulate",
            .summary = "Run a reconnect storm through a policy, beside fixed and random timers.",
            .examples = {"esmctl simulate --policy=policy.yaml --apn=meters.iot --devices=100000 "
                         "--within=60s --report=storm.html",
                         "esmctl simulate --policy=policy.yaml --apn=meters.iot --devices=20000 "
                         "--attach --give-up=10% --delay=0.2s..1s --gateway=100/s"}};
  }

  std::vector<Flag> flags() override {
    return {
        {"--policy", "FILE", &policy_, "The policy", true},
        {"--apn", "APN", &fleet_.apn, "What the devices ask for", true},
        {"--devices", "N", &storm_.devices, "How many devices the storm has, up to 10 million",
         true},
        {"--within", "DURATION", &within_, "The time over which their first requests come"},
        {"--shape", "SHAPE", &shape_,
         "How the first requests are spread: even, random, rising, falling or waves"},
        {"--attach", "", &storm_.attach,
         "The devices attach, instead of sending stand-alone requests"},
        {"--give-up", "SHARE", &give_up_,
         "With --attach: the share of devices that count five failures at their first reject"},
        {"--delay", "DURATION", &delay_,
         "The time from a timer's end to the next request, as 1s or 0.2s..1s"},
        {"--gateway", "RATE", &gateway_,
         "The gateway's own limit, as 100/s. It refuses the excess with GTPv2 cause 73"},
        {"--outage", "DURATION", &outage_, "The gateway is silent for so long from the start"},
        {"--gateway-timeout", "DURATION", &timeout_, "How long the MME waits for a silent gateway"},
        {"--ignore-timers", "SHARE", &ignore_timers_,
         "The share of devices that ask every 10s whatever they are told, as 10%"},
        {"--low-priority", "SHARE", &low_priority_,
         "The share of devices that ask with low priority"},
        {"--never-return", "SHARE", &never_return_,
         "The share of devices that stay away once refused"},
        {"--background", "RATE", &background_, "Steady requests of other devices, as 20/s"},
        {"--imsi-prefix", "DIGITS", &imsi_prefix_, "How the IMSIs start (default: the home PLMN)"},
        {"--imei", "IMEI", &imei_, "The IMEI of every device, for rules on a model"},
        {"--rat", "RAT", &rat_, "wb_eutran, nb_iot or lte_m (default: the first the APN allows)"},
        {"--start", "TIME", &start_, "When the storm starts, in UTC (default: 2030-01-01 12:00)"},
        {"--seed", "N", &seed_, "The same seed gives the same result"},
        {"--report", "FILE", &report_, "Also write an HTML page with plots"},
    };
  }

  absl::StatusOr<ExitCode> Run(bool json) override {
    if (absl::Status status = ReadFlags(); !status.ok()) return status;
    const auto policy = OpenPolicy(policy_);
    if (!policy.ok()) return policy.status();
    const absl::StatusOr<Comparison> comparison = Compare(**policy, fleet_, storm_);
    if (!comparison.ok()) return comparison.status();

    std::cout << (json ? SummaryJson(*comparison) + '\n' : SummaryText(*comparison));
    if (!report_.empty()) {
      if (absl::Status status = WriteFile(report_, ReportHtml(*comparison)); !status.ok()) {
        return status;
      }
    }
    return ExitCode::kSuccess;
  }

 private:
  absl::Status ReadFlags() {
    if (storm_.devices < 1 || storm_.devices > kMaxDevices) {
      return UsageError(absl::StrFormat("--devices must be from 1 to %d", kMaxDevices));
    }
    if (fleet_.apn.empty() || !nas::IsReadableApn(fleet_.apn)) {
      return UsageError(absl::StrFormat("--apn: \"%s\" is not an APN", fleet_.apn));
    }
    storm_.seed = seed_;

    FlagReader reader;
    reader.Read("--within", within_, ParseSeconds, storm_.within);
    reader.Read("--shape", shape_, ParseShape, storm_.shape);
    reader.Read("--ignore-timers", ignore_timers_, policy::ParseShare, storm_.ignore_timers);
    reader.Read("--low-priority", low_priority_, policy::ParseShare, storm_.low_priority);
    reader.Read("--never-return", never_return_, policy::ParseShare, storm_.never_return);
    reader.Read("--background", background_, policy::ParseRate, storm_.background_per_second);
    reader.Read("--imsi-prefix", imsi_prefix_, ParseImsiPrefix, fleet_.imsi_prefix);
    reader.Read("--imei", imei_, ParseImei, fleet_.imei);
    reader.ReadEnum("--rat", rat_, fleet_.rat);
    reader.Read("--start", start_, ParseStart, fleet_.start);
    reader.Read("--give-up", give_up_, policy::ParseShare, storm_.give_up);
    std::pair<double, double> delay;
    reader.Read("--delay", delay_, ParseDelay, delay);
    std::tie(storm_.min_delay, storm_.max_delay) = delay;
    reader.Read("--gateway", gateway_, policy::ParseRate, storm_.gateway.per_second);
    reader.Read("--outage", outage_, ParseSeconds, storm_.gateway.outage);
    reader.Read("--gateway-timeout", timeout_, ParseTimeout, storm_.gateway.timeout);
    if (storm_.give_up > 0 && !storm_.attach) return UsageError("--give-up needs --attach");
    return reader.status();
  }

  std::string policy_;
  std::string within_ = "60s";
  std::string shape_ = "even";
  std::string ignore_timers_;
  std::string low_priority_;
  std::string never_return_;
  std::string give_up_;
  std::string delay_;
  std::string gateway_;
  std::string outage_;
  std::string timeout_ = "3s";
  std::string background_;
  std::string imsi_prefix_;
  std::string imei_;
  std::string rat_;
  std::string start_;
  int64_t seed_ = 1;
  std::string report_;
  Fleet fleet_;
  Storm storm_;
};

const Registration<SimulateCommand> kSimulateCommand;

}  // namespace
}  // namespace esm::cli
