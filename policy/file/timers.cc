#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/numbers.h"
#include "esm/v1/policy.pb.h"
#include "nas/timer.h"
#include "policy/file/sections.h"
#include "policy/gate/inclusion.h"
#include "policy/yaml/text.h"
#include "policy/yaml/values.h"

namespace esm::policy {
namespace {

template <typename Timer>
bool FitsTimer(DurationRange range, Place place, std::string_view clause, Report& report) {
  if (range.min == absl::InfiniteDuration()) return true;
  if (const absl::Duration longest = Timer::All().back().duration(); range.max > longest) {
    report.Error(place, "this timer holds at most %s (%s)", nas::Describe(longest), clause);
    return false;
  }
  if (!Timer::Between(range.min, range.max).empty()) return true;

  const std::string below = nas::Describe(Timer::AtMost(range.min).duration());
  const std::string above = nas::Describe(Timer::AtLeast(range.min).duration());
  if (range.min == range.max) {
    report.Warn(warning::kRoundedTimer, place,
                "%s will be rounded up to %s: the timer holds nothing "
                "between %s and that (%s)",
                nas::Describe(range.min), above, below, clause);
    return true;
  }
  report.Error(place,
               "the timer holds no value in this range; the nearest are %s "
               "and %s (%s)",
               below, above, clause);
  return false;
}

bool FitsBackOffTimer(DurationRange range, nas::Cause cause, Place place, Report& report) {
  if (range.min == absl::InfiniteDuration()) return true;
  if (const std::optional<Ban> ban = TimerValueBan(cause, nas::Timer3::AtLeast(range.max))) {
    report.Error(place, ban->ToString());
    return false;
  }
  return FitsTimer<nas::Timer3>(range, place, "TS 24.008 10.5.7.4a", report);
}

void AddStep(const Node& node, nas::Cause cause, BackOffChoice& choice, Report& report) {
  if (!choice.steps.empty() && choice.steps.back().min == absl::InfiniteDuration()) {
    report.Error(node.place, "only the last step may be deactivated");
  }
  const std::optional<DurationRange> range = ReadRange(node, report);
  if (range) FitsBackOffTimer(*range, cause, node.place, report);
  // A faulty timer still counts as a timer, so that what depends on one is not reported too.
  choice.steps.push_back(range.value_or(DurationRange()));
}

}  // namespace

BackOffChoice ReadBackOff(const Node& back_off, nas::Cause cause, Report& report) {
  BackOffChoice choice;
  if (SaysNoTimer(back_off)) return choice;

  if (!back_off.Has("steps")) {
    if (back_off.Has("reset_after")) {
      report.Error(back_off.place, "\"reset_after\" needs \"steps\"");
    }
    AddStep(back_off, cause, choice, report);
    return choice;
  }
  if (back_off.Has("min") || back_off.Has("max")) {
    report.Error(back_off.place, "give either \"steps\" or a range; a step may be a range");
  }
  for (const Node& step : ReadNonEmpty(back_off, "steps", report)) {
    AddStep(step, cause, choice, report);
  }
  choice.reset_after =
      Read(back_off.Find("reset_after"), ParseDuration, report).value_or(choice.reset_after);
  return choice;
}

std::optional<DurationRange> ReadT3346(const Node& back_off, Report& report) {
  const std::optional<DurationRange> range = ReadRange(back_off, report);
  if (!range) return std::nullopt;
  if (range->min == absl::ZeroDuration() || range->min == absl::InfiniteDuration()) {
    report.Error(back_off.place,
                 "T3346 may be neither zero nor deactivated: the UE would treat the reject as an "
                 "abnormal case (TS 24.301 5.5.1.2.5)");
    return std::nullopt;
  }
  const bool fits = FitsTimer<nas::Timer2>(*range, back_off.place, "TS 24.008 10.5.7.4", report);
  return fits ? range : std::nullopt;
}

T3402Choice ReadT3402(const Node* t3402, Report& report) {
  if (t3402 == nullptr) return {};
  T3402Choice choice{.follows_back_off = false};
  if (Fold(t3402->text) == "none") return choice;
  const std::optional<absl::Duration> duration = Read(t3402, ParseDuration, report);
  if (duration == absl::ZeroDuration()) {
    report.Error(t3402->place, "T3402 must be above zero; \"none\" leaves it out");
  } else if (duration && FitsTimer<nas::Timer2>({*duration, *duration}, t3402->place,
                                                "TS 24.008 10.5.7.4", report)) {
    choice.fixed = nas::Timer2::AtLeast(*duration);
  }
  return choice;
}

std::optional<DeviceLimit> ReadDeviceLimit(const Node* limit, Report& report) {
  // The time of each request is kept for the whole span.
  constexpr int kMostRequests = 1000;
  const std::optional<double> per_second = Read(limit, ParseRate, report);
  if (!per_second) return std::nullopt;
  const std::string& text = limit->text;
  const size_t end = text.find_first_not_of("0123456789");
  int requests = 0;
  if (text.find_first_of(".,") == end || !absl::SimpleAtoi(text.substr(0, end), &requests) ||
      requests > kMostRequests) {
    report.Error(limit->place,
                 "%s is not a whole number of up to %d requests in a span of time, "
                 "such as 30/h",
                 Quote(text), kMostRequests);
    return std::nullopt;
  }
  const absl::Duration span = absl::Milliseconds(std::llround(1000 * requests / *per_second));
  if (const auto ban =
          TimerValueBan(nas::Cause::kInsufficientResources, nas::Timer3::AtLeast(span))) {
    report.Error(limit->place, "the span is too long: " + ban->ToString());
  }
  return DeviceLimit{requests, span};
}

std::optional<Capacity> ReadCapacity(const Node& entry, std::string name, Report& report) {
  if (!entry.Has("capacity") && !entry.Flag("adaptive")) {
    for (const std::string_view key :
         {"reserve", "paced_back_off", "slack", "spare_exception_data", "paced_timer"}) {
      if (const Node* stray = entry.Find(key)) {
        report.Error(stray->place, "%s needs a \"capacity\"", Quote(key));
      }
    }
    return std::nullopt;
  }
  const Node* timer = entry.Find("paced_timer");
  Capacity capacity = {
      .name = std::move(name),
      .per_second = Read(entry.Find("capacity"), ParseRate, report).value_or(Capacity::kNoCeiling),
      .reserve = Read(entry.Find("reserve"), ParsePercentage, report).value_or(0),
      .spares_exception_data = entry.Flag("spare_exception_data"),
      .adaptive = entry.Flag("adaptive"),
      .paces_with_t3346 = timer != nullptr && timer->number == v1::ApnEntry::PACED_TIMER_T3346,
  };
  capacity.slack = Read(entry.Find("slack"), ParseDuration, report).value_or(capacity.slack);
  if (capacity.slack > kLongestT3396) {
    report.Error(entry.Find("slack")->place, "the slack is at most 70h, as is the longest timer");
  }
  const Node* bounds = entry.Find("paced_back_off");
  if (bounds == nullptr) return capacity;
  if (const auto range = ReadRange(*bounds, report, capacity.paced_back_off)) {
    if (range->min == absl::ZeroDuration()) {
      report.Error(bounds->place, "a paced timer must be above zero");
    }
    FitsBackOffTimer(*range, nas::Cause::kInsufficientResources, bounds->place, report);
    if (capacity.paces_with_t3346) {
      const absl::Duration longest = std::max(range->min, nas::Timer2::All().back().duration());
      FitsTimer<nas::Timer2>({range->min, std::min(range->max, longest)}, bounds->place,
                             "TS 24.008 10.5.7.4", report);
    }
    capacity.paced_back_off = *range;
  }
  return capacity;
}

}  // namespace esm::policy
