#include "policy/model/condition.h"

#include <algorithm>
#include <functional>

namespace esm::policy {
namespace {

template <typename Set, typename Value, typename Test>
bool Holds(const AnyOf<Set>& sets, const std::optional<Value>& value, Test test) {
  if (sets.empty()) return true;
  return value && std::ranges::any_of(
                      sets, [&](const auto& set) { return std::invoke(test, *set, *value); });
}

template <typename Enum>
bool Holds(EnumSet<Enum> set, std::optional<Enum> value) {
  return value ? set.Admits(*value) : set.empty();
}

bool Holds(std::optional<bool> wanted, std::optional<bool> value) {
  return !wanted || wanted == value;
}

}  // namespace

// The cheap tests come first. Flattened, so that the tables cost no calls.
[[gnu::flatten]] bool Condition::Matches(const Facts& facts) const {
  const auto choice_holds = [&](std::string_view /*name*/, auto key, auto fact) {
    return Holds(this->*key, std::optional(facts.*fact));
  };
  const auto list_holds = [&](auto key, auto fact) {
    return Holds(this->*key, std::optional(facts.*fact), HasWhole());
  };
  const auto is_open = [&](const TimeWindow& window) { return window.Contains(facts.time); };
  return on_failure() == facts.failure.has_value() && AllChoiceKeys(choice_holds) &&
         AllListKeys(list_holds) && Holds(home_plmn, facts.imsi, &PrefixSet::Contains) &&
         Holds(imsi_prefix, facts.imsi, &PrefixSet::Contains) &&
         Holds(imsi_range, facts.imsi, &RangeSet::Contains) &&
         (time.empty() || std::ranges::any_of(time, is_open));
}

bool TimeWindow::Contains(absl::Time time) const {
  if (time < start || time >= end) return false;
  const absl::CivilSecond local = absl::ToCivilSecond(time, zone);
  const absl::CivilDay day(local);
  const absl::Duration of_day = absl::Seconds(local - absl::CivilSecond(day));

  if (from < to) return of_day >= from && of_day < to && days.Admits(absl::GetWeekday(day));
  if (of_day >= from) return days.Admits(absl::GetWeekday(day));
  return of_day < to && days.Admits(absl::GetWeekday(day - 1));
}

}  // namespace esm::policy
