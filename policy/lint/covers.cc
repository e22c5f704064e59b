#include <algorithm>
#include <optional>
#include <type_traits>
#include <vector>

#include "policy/lint/lint.h"

namespace esm::policy {
namespace {

template <typename Enum>
bool Spans(EnumSet<Enum> wide, EnumSet<Enum> narrow) {
  return wide.empty() || (!narrow.empty() && (wide & narrow) == narrow);
}

bool Spans(std::optional<bool> wide, std::optional<bool> narrow) { return !wide || wide == narrow; }

// Whether `set` holds all that a value of another set stands for.

bool HasStart(const PrefixSet& set, nas::Digits start) { return set.Contains(start); }

bool HasStartOfRange(const PrefixSet& set, const DigitsRange& range) {
  for (int size = range.first.size(); size > 0; --size) {
    const nas::Digits start = range.first.Prefix(size);
    if (range.last.StartsWith(start)) return set.Contains(start);
  }
  return false;
}

bool HasRange(const RangeSet& set, const DigitsRange& range) {
  const auto found =
      std::partition_point(set.values().begin(), set.values().end(), [&](const DigitsRange& each) {
        return std::pair(each.last.size(), each.last) < std::pair(range.last.size(), range.last);
      });
  return found != set.values().end() && found->first.size() == range.first.size() &&
         found->first <= range.first;
}

bool HasImsi(const RangeSet& set, nas::Digits imsi) { return set.Contains(imsi); }

template <typename Set, typename Test>
bool AllValues(const Set& set, Test test) {
  const auto all = [&](const auto& values) { return std::ranges::all_of(values, test); };
  if constexpr (std::is_same_v<Set, ApnSet>) {
    return all(set.names()) && all(set.patterns());
  } else if constexpr (std::is_same_v<Set, NumberSet>) {
    return all(set);
  } else {
    return all(set.values());
  }
}

class CoverTest {
 public:
  CoverTest(const Condition& narrow, int64_t& effort) : narrow_(narrow), effort_(effort) {}

  bool CoveredBy(const Condition& wide) {
    const auto spans_choice = [&](std::string_view /*name*/, auto key, auto /*fact*/) {
      return Spans(wide.*key, narrow_.*key);
    };
    const auto spans_list = [&](auto key, auto /*fact*/) {
      return Within(wide.*key, narrow_.*key, HasWhole());
    };
    return Spend() && wide.on_failure() == narrow_.on_failure() && AllChoiceKeys(spans_choice) &&
           SpansTime(wide.time) && AllListKeys(spans_list) && StartsWithin(wide.home_plmn) &&
           StartsWithin(wide.imsi_prefix) &&
           (Within(wide.imsi_range, narrow_.imsi_range, HasRange) ||
            Within(wide.imsi_range, narrow_.imsi, HasImsi));
  }

 private:
  bool Spend(size_t amount = 1) { return (effort_ -= static_cast<int64_t>(amount)) > 0; }

  template <typename Wide, typename Narrow, typename Has>
  bool Within(const AnyOf<Wide>& wide, const AnyOf<Narrow>& narrow, Has has) {
    if (wide.empty()) return true;
    const auto is_held = [&](const auto& value) {
      return std::ranges::any_of(wide, [&](const auto& set) {
        if constexpr (std::is_same_v<Wide, ApnSet>) Spend(set->patterns().size());
        return Spend() && has(*set, value);
      });
    };
    return !narrow.empty() && std::ranges::all_of(narrow, [&](const auto& set) {
      const auto is_same = [&](const auto& other) {
        return Spend() && static_cast<const void*>(other.get()) == set.get();
      };
      return std::ranges::any_of(wide, is_same) || AllValues(*set, is_held);
    });
  }

  // Four keys can say how an IMSI starts.
  bool StartsWithin(const AnyOf<PrefixSet>& starts) {
    return Within(starts, narrow_.imsi_prefix, HasStart) ||
           Within(starts, narrow_.home_plmn, HasStart) ||
           Within(starts, narrow_.imsi_range, HasStartOfRange) ||
           Within(starts, narrow_.imsi, HasStart);
  }

  bool SpansTime(const std::vector<TimeWindow>& wide) {
    const auto is_repeated = [&](const TimeWindow& window) {
      return Spend(wide.size()) && std::ranges::find(wide, window) != wide.end();
    };
    return wide.empty() ||
           (!narrow_.time.empty() && std::ranges::all_of(narrow_.time, is_repeated));
  }

  const Condition& narrow_;
  int64_t& effort_;
};

std::optional<nas::Digits> AnyValue(const AnyOf<PrefixSet>& sets) {
  if (sets.empty() || sets.back()->values().empty()) return std::nullopt;
  return *sets.back()->values().begin();
}

}  // namespace

bool Covers(const Condition& wide, const Condition& narrow, int64_t& effort) {
  return CoverTest(narrow, effort).CoveredBy(wide);
}

Facts WitnessOf(const Condition& narrow) {
  Facts facts = {.imsi = AnyValue(narrow.imsi),
                 .imei = AnyValue(narrow.imei),
                 .imei_tac = AnyValue(narrow.imei_tac),
                 .serving_plmn = AnyValue(narrow.serving_plmn)};
  if (!facts.imsi && !narrow.imsi_range.empty() && !narrow.imsi_range.back()->values().empty()) {
    facts.imsi = narrow.imsi_range.back()->values().front().first;
  }
  if (!facts.imsi) facts.imsi = AnyValue(narrow.imsi_prefix);
  if (!facts.imsi) facts.imsi = AnyValue(narrow.home_plmn);
  if (!narrow.tracking_area.empty() && !narrow.tracking_area.back()->empty()) {
    facts.tracking_area = *narrow.tracking_area.back()->begin();
  }
  if (!narrow.apn.empty()) {
    const ApnSet& apns = *narrow.apn.back();
    if (!apns.patterns().empty()) facts.apn = apns.patterns().front();
    if (!apns.names().empty()) facts.apn = *apns.names().begin();
  }
  return facts;
}

}  // namespace esm::policy
