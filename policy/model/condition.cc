#include "policy/model/condition.h"

#include <algorithm>
#include <functional>

namespace esm::policy {
namespace {

template <typename Set, typename Value, typename Test>
bool Holds(const AnyOf<Set>& sets, const std::optional<Value>& value, Test test) {
  if (sets.empty()) return true;
  return value && std::any_of(sets.begin(), sets.end(),
                              [&](const auto& set) { return std::invoke(test, *set, *value); });
}

template <typename Enum>
bool Holds(EnumSet<Enum> set, std::optional<Enum> value) {
  return value ? set.Admits(*value) : set.empty();
}

bool Holds(std::optional<bool> wanted, bool value) { return wanted.value_or(value) == value; }

bool HasNumber(const NumberSet& set, uint32_t number) { return set.contains(number); }

}  // namespace

// The cheap tests come first.
bool Condition::Matches(const Facts& facts) const {
  const auto is_open = [&](const TimeWindow& window) { return window.Contains(facts.time); };
  return on_failure() == facts.failure.has_value() && Holds(failure, facts.failure) &&
         Holds(no_apn, facts.no_apn) && Holds(roaming, facts.roaming) &&
         Holds(in_attach, facts.in_attach) && Holds(low_priority, facts.low_priority) &&
         rat.Admits(facts.rat) && Holds(pdn_type, facts.pdn_type) &&
         Holds(request_type, facts.request_type) && procedure.Admits(facts.procedure) &&
         establishment_cause.Admits(facts.establishment_cause) &&
         Holds(apn, std::optional(facts.apn), &ApnSet::Contains) &&
         Holds(imei_tac, facts.imei_tac, &PrefixSet::ContainsExactly) &&
         Holds(imei, facts.imei, &PrefixSet::ContainsExactly) &&
         Holds(gtpv2_cause, facts.gtpv2_cause, HasNumber) &&
         Holds(serving_plmn, facts.serving_plmn, &PrefixSet::ContainsExactly) &&
         Holds(tracking_area, facts.tracking_area, HasNumber) &&
         Holds(ue_release, facts.ue_release, HasNumber) &&
         Holds(home_plmn, facts.imsi, &PrefixSet::Contains) &&
         Holds(imsi_prefix, facts.imsi, &PrefixSet::Contains) &&
         Holds(imsi_range, facts.imsi, &RangeSet::Contains) &&
         Holds(imsi, facts.imsi, &PrefixSet::ContainsExactly) &&
         (time.empty() || std::any_of(time.begin(), time.end(), is_open));
}

}  // namespace esm::policy
