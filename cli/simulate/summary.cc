#include <cmath>
#include <functional>
#include <optional>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "cli/command/output.h"
#include "cli/simulate/comparison.h"
#include "nas/timer.h"
#include "nlohmann/json.hpp"

namespace esm::cli {
namespace {

using Json = nlohmann::ordered_json;

struct CohortKind {
  const char* key;
  const char* label;
  Cohort StormResult::* cohort;
  // It is shown only if this is not zero.
  double Storm::* option;
};

constexpr CohortKind kCohortKinds[] = {
    {"obeying", "obeying timers", &StormResult::obeying, &Storm::ignore_timers},
    {"ignoring_timers", "ignoring timers", &StormResult::ignoring_timers, &Storm::ignore_timers},
    {"normal_priority", "normal priority", &StormResult::normal_priority, &Storm::low_priority},
    {"low_priority", "low priority", &StormResult::low_priority, &Storm::low_priority},
    {"background", "background", &StormResult::background, &Storm::background_per_second},
};

std::string Time(double seconds) {
  return nas::Describe(
      absl::Seconds(seconds < 60 ? std::round(seconds * 10) / 10 : std::round(seconds)));
}

std::string MeanWait(const Cohort& cohort) {
  return cohort.admitted == 0 ? "-" : Time(cohort.MeanWait());
}

std::string WithCommas(int64_t count) {
  std::string text = std::to_string(count);
  for (int64_t at = std::ssize(text) - 3; at > 0; at -= 3) text.insert(at, ",");
  return text;
}

std::string Ratio(double value) { return absl::StrFormat("%.2f", value); }

std::string_view ShapeName(const Storm& storm) {
  return kShapeNames[static_cast<size_t>(storm.shape)];
}

Json Rounded(std::optional<double> value) {
  return value ? Json(std::round(*value * 1e4) / 1e4) : Json(nullptr);
}

Json ToJson(const Cohort& cohort) {
  return {{"devices", cohort.devices},
          {"admitted", cohort.admitted},
          {"rejects_per_device", Rounded(cohort.RejectsPerDevice())},
          {"gateway_requests_per_device", Rounded(cohort.GatewayRequestsPerDevice())},
          {"most_rejects", cohort.most_rejects},
          {"mean_wait_seconds", Rounded(cohort.MeanWait())},
          {"longest_wait_seconds", Rounded(cohort.longest_wait)}};
}

Json ToJson(const StormResult& result, const Storm& storm) {
  Json json = {{"drain_ratio", Rounded(result.drain_ratio)},
               {"drain_seconds", Rounded(result.drain_time)},
               {"least_seconds", Rounded(result.least_time)},
               {"peak_ratio", Rounded(result.peak_ratio)},
               {"cut_short", result.cut_short}};
  json.update(ToJson(result.all));
  for (const CohortKind& kind : kCohortKinds) {
    if (storm.*kind.option > 0) json[kind.key] = ToJson(result.*kind.cohort);
  }
  return json;
}

}  // namespace

std::vector<std::string> DescribeStorm(const Comparison& comparison) {
  const Storm& storm = comparison.storm;
  std::vector<std::string> sentences = {
      absl::StrFormat("%s devices %s %s within %s (%s).", WithCommas(storm.devices),
                      storm.attach ? "attach to" : "ask for", comparison.apn, Time(storm.within),
                      ShapeName(storm)),
      absl::StrFormat("At its capacity of %g/s, admitting them takes %s.", comparison.capacity,
                      Time(static_cast<double>(storm.devices) / comparison.capacity))};
  if (static_cast<double>(storm.devices) < comparison.capacity * storm.within) {
    sentences.emplace_back(
        "On average they come more slowly than that, which raises every drain ratio.");
  }
  std::vector<std::string> shares;
  for (const auto& [share, what] : {std::pair(storm.ignore_timers, "ignore timers"),
                                    std::pair(storm.low_priority, "are low priority"),
                                    std::pair(storm.never_return, "never return"),
                                    std::pair(storm.give_up, "give up at once")}) {
    if (share > 0) shares.push_back(absl::StrFormat("%g%% %s", share * 100, what));
  }
  if (!shares.empty()) sentences.push_back("Of them, " + absl::StrJoin(shares, ", ") + ".");
  if (storm.gateway.per_second) {
    sentences.push_back(absl::StrFormat("The gateway takes %g/s.", *storm.gateway.per_second));
  }
  if (storm.gateway.outage > 0) {
    sentences.push_back(
        absl::StrFormat("The gateway is silent for the first %s, so a perfect queue takes %s.",
                        Time(storm.gateway.outage), Time(comparison.runs[0].result.least_time)));
  }
  if (storm.background_per_second > 0) {
    sentences.push_back(
        absl::StrFormat("Other devices go on asking at %g/s.", storm.background_per_second));
  }
  return sentences;
}

std::vector<std::vector<std::string>> Tabulate(const Comparison& comparison) {
  using Result = const StormResult&;
  std::vector<std::vector<std::string>> rows = {{""}};
  for (const Comparison::Run& run : comparison.runs) rows[0].push_back(run.name);
  const auto add = [&](const std::string& label, const std::function<std::string(Result)>& cell) {
    std::vector<std::string>& row = rows.emplace_back(1, label);
    for (const Comparison::Run& run : comparison.runs) row.push_back(cell(run.result));
  };
  add("Last device admitted after", [](Result r) {
    if (r.cut_short) return std::string("(cut short)");
    return r.drain_time ? Time(*r.drain_time) : "-";
  });
  add("Drain ratio", [](Result r) { return r.drain_ratio ? Ratio(*r.drain_ratio) : "-"; });
  add("Devices admitted", [](Result r) { return WithCommas(r.all.admitted); });
  add("Rejects per device", [](Result r) { return Ratio(r.all.RejectsPerDevice()); });
  add("Most rejects of one device", [](Result r) { return WithCommas(r.all.most_rejects); });
  if (comparison.storm.gateway.per_second || comparison.storm.gateway.outage > 0) {
    add("Gateway requests a device",
        [](Result r) { return Ratio(r.all.GatewayRequestsPerDevice()); });
  }
  add("Busiest 5 s, over capacity", [](Result r) { return Ratio(r.peak_ratio); });
  add("Mean wait", [](Result r) { return MeanWait(r.all); });
  for (const CohortKind& kind : kCohortKinds) {
    if (comparison.storm.*kind.option == 0) continue;
    add(std::string("Mean wait, ") + kind.label,
        [&](Result r) { return MeanWait(r.*kind.cohort); });
  }
  return rows;
}

std::string SummaryText(const Comparison& comparison) {
  std::string text;
  for (const std::string& sentence : DescribeStorm(comparison)) text += Printable(sentence) + '\n';
  text += '\n';
  for (const std::vector<std::string>& row : Tabulate(comparison)) {
    absl::StrAppendFormat(&text, "%-26s", row[0]);
    for (size_t i = 1; i < row.size(); ++i) absl::StrAppendFormat(&text, "%17s", row[i]);
    text += '\n';
  }
  return text;
}

std::string SummaryJson(const Comparison& comparison) {
  const Storm& storm = comparison.storm;
  Json json = {{"apn", comparison.apn},
               {"policy_version", comparison.policy_version},
               {"capacity_per_second", comparison.capacity},
               {"within_seconds", storm.within},
               {"shape", ShapeName(storm)},
               {"attach", storm.attach}};
  json.update(ToJson(comparison.runs[0].result, storm));
  for (size_t i = 1; i < comparison.runs.size(); ++i) {
    json["baselines"][comparison.runs[i].key] = ToJson(comparison.runs[i].result, storm);
  }
  return json.dump();
}

}  // namespace esm::cli
