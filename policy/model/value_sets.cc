#include "policy/model/value_sets.h"

#include <algorithm>
#include <utility>

namespace esm::policy {
namespace {

// Ranges of one size must not be interleaved with those of another.
bool Before(nas::Digits a, nas::Digits b) {
  return std::pair(a.size(), a) < std::pair(b.size(), b);
}

// Requires a '*' in `pattern`.
bool MatchesPattern(std::string_view text, std::string_view pattern) {
  const size_t first_star = pattern.find('*');
  if (!text.starts_with(pattern.substr(0, first_star))) return false;
  text.remove_prefix(first_star);
  pattern.remove_prefix(first_star + 1);
  // The leftmost match of each part leaves the most for the next.
  for (size_t star = pattern.find('*'); star != std::string_view::npos; star = pattern.find('*')) {
    const size_t found = text.find(pattern.substr(0, star));
    if (found == std::string_view::npos) return false;
    text.remove_prefix(found + star);
    pattern.remove_prefix(star + 1);
  }
  return text.ends_with(pattern);
}

}  // namespace

PrefixSet::PrefixSet(std::span<const nas::Digits> prefixes) {
  prefixes_.reserve(prefixes.size());
  for (const nas::Digits prefix : prefixes) {
    prefixes_.insert(prefix);
    if (std::count(sizes_.begin(), sizes_.end(), prefix.size()) == 0) {
      sizes_.push_back(prefix.size());
    }
  }
}

bool PrefixSet::Contains(nas::Digits number) const {
  return std::ranges::any_of(sizes_,
                             [&](int size) { return prefixes_.contains(number.Prefix(size)); });
}

RangeSet::RangeSet(std::vector<DigitsRange> ranges) {
  std::ranges::sort(ranges, Before, &DigitsRange::first);
  for (const DigitsRange& range : ranges) {
    if (ranges_.empty() || Before(ranges_.back().last, range.first)) {
      ranges_.push_back(range);
    } else {
      ranges_.back().last = std::max(ranges_.back().last, range.last);
    }
  }
}

bool RangeSet::Contains(nas::Digits number) const {
  const auto range =
      std::partition_point(ranges_.begin(), ranges_.end(),
                           [number](const DigitsRange& each) { return Before(each.last, number); });
  return range != ranges_.end() && !Before(number, range->first);
}

ApnSet::ApnSet(std::span<const std::string> patterns) {
  for (const std::string& pattern : patterns) {
    if (pattern.find('*') == std::string::npos) {
      names_.insert(pattern);
    } else {
      patterns_.push_back(pattern);
    }
  }
}

bool ApnSet::Contains(std::string_view apn) const {
  return names_.contains(absl::string_view(apn.data(), apn.size())) ||
         std::ranges::any_of(
             patterns_, [apn](const std::string& pattern) { return MatchesPattern(apn, pattern); });
}

}  // namespace esm::policy
