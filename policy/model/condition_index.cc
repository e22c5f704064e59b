#include "policy/model/condition_index.h"

#include <algorithm>
#include <limits>
#include <string>
#include <utility>

#include "absl/hash/hash.h"
#include "absl/strings/string_view.h"

namespace esm::policy {
namespace {

using Field = ConditionIndex::Field;
using Probe = ConditionIndex::Probe;

// A long list answers in one look-up of its own; copying it for every rule would cost memory.
constexpr size_t kMaxValuesFiled = 256;
// Trying this few costs no more than looking them up.
constexpr size_t kFewConditions = 4;

struct Key {
  Probe probe;
  uint64_t hash;
};

// A request that matches a condition has at least one of these keys.
using Filing = std::vector<Key>;

// The map that they go into mixes their bits.
uint64_t HashOf(Field field, uint64_t value) { return value ^ static_cast<uint64_t>(field) << 56; }
uint64_t HashOf(Field field, nas::Digits digits) { return HashOf(field, digits.packed()); }
uint64_t HashOf(Field field, std::string_view text) {
  return HashOf(field, absl::Hash<absl::string_view>()({text.data(), text.size()}));
}

Key DigitsKey(Field field, nas::Digits digits) {
  return {{field, static_cast<uint8_t>(digits.size())}, HashOf(field, digits)};
}

Key TextKey(Field field, std::string_view text) {
  return {{field, static_cast<uint8_t>(field == Field::kApn ? 0 : text.size())},
          HashOf(field, text)};
}

// Each of these adds a set's keys, or says that it cannot be filed.

bool AddKeys(const PrefixSet& set, Field field, Filing& filing) {
  if (set.values().size() > kMaxValuesFiled) return false;
  for (const nas::Digits value : set.values()) filing.push_back(DigitsKey(field, value));
  return true;
}

bool AddKeys(const RangeSet& set, Field field, Filing& filing) {
  if (set.values().size() > kMaxValuesFiled) return false;
  for (const auto& [first, last] : set.values()) {
    int shared = first.size();
    while (shared > 0 && first.Prefix(shared) != last.Prefix(shared)) --shared;
    if (shared == 0) return false;
    filing.push_back(DigitsKey(field, first.Prefix(shared)));
  }
  return true;
}

bool AddKeys(const NumberSet& set, Field field, Filing& filing) {
  if (set.size() > kMaxValuesFiled) return false;
  for (const uint32_t value : set) filing.push_back({{field, 0}, HashOf(field, value)});
  return true;
}

bool AddKeys(const ApnSet& set, Field field, Filing& filing) {
  if (set.names().size() + set.patterns().size() > kMaxValuesFiled) return false;
  for (const std::string& name : set.names()) filing.push_back(TextKey(field, name));
  for (const std::string_view pattern : set.patterns()) {
    const std::string_view start = pattern.substr(0, pattern.find('*'));
    const std::string_view end = pattern.substr(pattern.rfind('*') + 1);
    if (start.empty() && end.empty()) return false;
    filing.push_back(start.size() >= end.size() ? TextKey(Field::kApnStart, start)
                                                : TextKey(Field::kApnEnd, end));
  }
  return true;
}

std::vector<Filing> PossibleFilings(const Condition& condition) {
  std::vector<Filing> filings;
  const auto consider = [&filings](const auto& sets, Field field) {
    Filing filing;
    for (const auto& set : sets) {
      if (!AddKeys(*set, field, filing)) return;
    }
    if (!sets.empty()) filings.push_back(std::move(filing));
  };
  consider(condition.imsi, Field::kImsi);
  consider(condition.imsi_prefix, Field::kImsi);
  consider(condition.imsi_range, Field::kImsi);
  consider(condition.imei, Field::kImei);
  consider(condition.imei_tac, Field::kImeiTac);
  consider(condition.apn, Field::kApn);
  consider(condition.tracking_area, Field::kTrackingArea);
  consider(condition.home_plmn, Field::kImsi);
  consider(condition.serving_plmn, Field::kServingPlmn);
  return filings;
}

std::optional<uint64_t> HashOf(Probe probe, const Facts& facts) {
  const auto of_digits = [probe](std::optional<nas::Digits> digits) -> std::optional<uint64_t> {
    if (!digits) return std::nullopt;
    return HashOf(probe.field, digits->Prefix(probe.size));
  };
  switch (probe.field) {
    case Field::kImsi: return of_digits(facts.imsi);
    case Field::kImei: return of_digits(facts.imei);
    case Field::kImeiTac: return of_digits(facts.imei_tac);
    case Field::kServingPlmn: return of_digits(facts.serving_plmn);
    case Field::kTrackingArea:
      if (!facts.tracking_area) return std::nullopt;
      return HashOf(probe.field, *facts.tracking_area);
    case Field::kApn: return HashOf(probe.field, facts.apn);
    case Field::kApnStart: return HashOf(probe.field, facts.apn.substr(0, probe.size));
    case Field::kApnEnd:
      if (facts.apn.size() < probe.size) return std::nullopt;
      return HashOf(probe.field, facts.apn.substr(facts.apn.size() - probe.size));
  }
  return std::nullopt;
}

}  // namespace

ConditionIndex::ConditionIndex(std::span<const Condition* const> conditions) {
  absl::flat_hash_map<uint64_t, size_t> sharers;
  for (const Condition* condition : conditions) {
    for (const Filing& filing : PossibleFilings(*condition)) {
      for (const Key& key : filing) ++sharers[key.hash];
    }
  }
  const auto crowding = [&sharers](const Filing& filing) {
    size_t most = 0;
    for (const Key& key : filing) most = std::max(most, sharers[key.hash]);
    return most;
  };

  for (uint32_t position = 0; position < conditions.size(); ++position) {
    const std::vector<Filing> filings = PossibleFilings(*conditions[position]);
    if (filings.empty() || conditions.size() <= kFewConditions) {
      unfiled_.push_back(position);
      continue;
    }
    const Filing& best = *std::ranges::min_element(filings, {}, crowding);
    for (const Key& key : best) {
      filed_[key.hash].push_back(position);
      if (std::count(probes_.begin(), probes_.end(), key.probe) == 0) probes_.push_back(key.probe);
    }
  }
}

std::optional<size_t> ConditionIndex::FindFirst(const Facts& facts,
                                                absl::FunctionRef<bool(size_t)> matches) const {
  constexpr uint32_t kNone = std::numeric_limits<uint32_t>::max();
  uint32_t first = kNone;
  const auto try_each = [&](const std::vector<uint32_t>& positions) {
    for (const uint32_t position : positions) {
      if (position >= first) return;
      if (matches(position)) first = position;
    }
  };
  for (const Probe probe : probes_) {
    const auto hash = HashOf(probe, facts);
    if (!hash) continue;
    if (const auto found = filed_.find(*hash); found != filed_.end()) try_each(found->second);
  }
  try_each(unfiled_);
  if (first == kNone) return std::nullopt;
  return first;
}

}  // namespace esm::policy
