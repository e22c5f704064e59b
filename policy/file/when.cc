#include "policy/file/when.h"

#include <optional>
#include <type_traits>
#include <vector>

namespace esm::policy {
namespace {

void ReadChoice(const Node& when, std::string_view key, std::optional<bool>& flag,
                Report& /*report*/) {
  if (when.Has(key)) flag = when.Flag(key);
}

template <typename Enum>
void ReadChoice(const Node& when, std::string_view key, EnumSet<Enum>& set, Report& report) {
  set = ReadEnums<Enum>(when, key, report);
}

TimeWindow ReadWindow(const Node& entry, Report& report) {
  TimeWindow window;
  window.zone = Read(entry.Find("zone"), ParseZone, report).value_or(window.zone);
  const auto in_zone = [&](std::string_view text) { return ParseDateTime(text, window.zone); };
  window.start = Read(entry.Find("start"), in_zone, report).value_or(window.start);
  window.end = Read(entry.Find("end"), in_zone, report).value_or(window.end);
  window.from = Read(entry.Find("from"), ParseTimeOfDay, report).value_or(window.from);
  window.to = Read(entry.Find("to"), ParseTimeOfDay, report).value_or(window.to);
  for (const Node& day : ReadNonEmpty(entry, "days", report)) {
    window.days.Add(static_cast<absl::Weekday>(day.number - 1));
  }
  if (entry.children.size() == (entry.Has("zone") ? 1 : 0)) {
    report.Error(entry.place, "a time window needs a start, an end, times of day or days");
  }
  if (window.end <= window.start) report.Error(entry.place, "\"end\" must be after \"start\"");
  if (window.from == absl::Hours(24)) report.Error(entry.place, "\"from\" must be before 24:00");
  return window;
}

// An IMSI may be this short, but none that has been issued is.
void WarnOfShortImsis(const PrefixSet& imsis, Place place, Report& report) {
  constexpr int kShortestUsual = 14;
  std::optional<nas::Digits> first;
  for (const nas::Digits imsi : imsis.values()) {
    if (imsi.size() < kShortestUsual && (!first || imsi < *first)) first = imsi;
  }
  if (!first) return;
  report.Warn(warning::kShortImsi, place,
              "the IMSI %s has only %d digits: a spreadsheet may have "
              "dropped its leading zeros, or \"imsi_prefix\" was meant",
              first->ToString(), first->size());
}

template <typename Set>
void Review(const Set& set, std::string_view key, Place place, Report& report) {
  if constexpr (std::is_same_v<Set, PrefixSet>) {
    if (key == "imsi") WarnOfShortImsis(set, place, report);
  }
}

template <typename Parse>
using ValueOf = typename std::invoke_result_t<Parse, std::string_view>::value_type;

}  // namespace

template <typename Set, typename Value>
// NOLINTNEXTLINE(performance-unnecessary-value-param): all but ranges are moved.
std::shared_ptr<const Set> WhenReader::MakeSet(std::vector<Value> values, Place place) {
  if constexpr (std::is_same_v<Value, NumberRange>) {
    auto numbers = std::make_shared<NumberSet>();
    for (const auto [first, last] : values) {
      range_values_ += last - first;
      if (range_values_ > kMaxListValues) {
        report_.Error(place,
                      "the ranges together are over the limit of %d values; "
                      "let the rules share them as a list",
                      kMaxListValues);
        break;
      }
      for (uint32_t number = first; number <= last; ++number) numbers->insert(number);
    }
    return numbers;
  } else if constexpr (std::is_same_v<Set, NumberSet>) {
    return std::make_shared<const Set>(values.begin(), values.end());
  } else {
    return std::make_shared<const Set>(std::move(values));
  }
}

template <typename Set, typename Parse>
std::shared_ptr<const Set> WhenReader::NamedSet(const Node& reference, std::string_view key,
                                                Parse parse) {
  std::shared_ptr<const void>& known = named_sets_[{key, reference.text}];
  if (known != nullptr) return std::static_pointer_cast<const Set>(known);

  std::vector<ValueOf<Parse>> values;
  lists_.ForEach(reference, key, [&](std::string_view text) {
    if (text.starts_with('$')) return absl::InvalidArgumentError("a list cannot name another list");
    auto value = parse(text);
    if (!value.ok()) return value.status();
    values.push_back(*std::move(value));
    return absl::OkStatus();
  });
  if (values.empty() && !report_.failed()) {
    report_.Warn(warning::kEmptyList, reference.place, "%s is empty, so it matches nothing",
                 Quote(reference.text));
  }
  std::shared_ptr<const Set> set = MakeSet<Set>(std::move(values), reference.place);
  Review(*set, key, reference.place, report_);
  known = set;
  return set;
}

template <typename Set, typename Parse>
AnyOf<Set> WhenReader::ReadSets(const Node& when, std::string_view key, Parse parse) {
  AnyOf<Set> sets;
  std::vector<ValueOf<Parse>> values;
  for (const Node& item : ReadNonEmpty(when, key, report_)) {
    if (item.text.starts_with('$')) {
      if (++list_uses_ == kMaxListUses + 1) {
        report_.Error(item.place, "over the limit of %d uses of lists", kMaxListUses);
      }
      sets.push_back(NamedSet<Set>(item, key, parse));
    } else if (auto value = Read(&item, parse, report_)) {
      values.push_back(*std::move(value));
    }
  }
  if (!values.empty()) {
    sets.push_back(MakeSet<Set>(std::move(values), when.Find(key)->place));
    Review(*sets.back(), key, when.Find(key)->place, report_);
  }
  return sets;
}

Condition WhenReader::ReadWhen(const Node* when) {
  if (when == nullptr) return {};
  Condition condition = {
      .apn = ReadSets<ApnSet>(*when, "apn", ParseApnPattern),
      .imsi = ReadSets<PrefixSet>(*when, "imsi", ParseWholeImsi),
      .imsi_prefix = ReadSets<PrefixSet>(*when, "imsi_prefix", ParseImsiPrefix),
      .imsi_range = ReadSets<RangeSet>(*when, "imsi_range", ParseImsiRange),
      .imei = ReadSets<PrefixSet>(*when, "imei", ParseWholeImei),
      .imei_tac = ReadSets<PrefixSet>(*when, "imei_tac", ParseTac),
      .home_plmn = ReadSets<PrefixSet>(*when, "home_plmn", ParseMccMnc),
      .serving_plmn = ReadSets<PrefixSet>(*when, "serving_plmn", ParseMccMnc),
      .tracking_area = ReadSets<NumberSet>(*when, "tracking_area", ParseTrackingAreas),
  };
  AllNumberKeys([&](std::string_view name, auto key, auto /*fact*/, NumberBounds bounds) {
    condition.*key = ReadSets<NumberSet>(*when, name, NumberIn(bounds));
    return true;
  });
  AllChoiceKeys([&](std::string_view name, auto key, auto /*fact*/) {
    ReadChoice(*when, name, condition.*key, report_);
    return true;
  });
  for (const Node& entry : ReadNonEmpty(*when, "time", report_)) {
    condition.time.push_back(ReadWindow(entry, report_));
  }
  return condition;
}

}  // namespace esm::policy
