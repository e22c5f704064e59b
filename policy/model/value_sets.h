// The lists that conditions test against. Immutable, so that rules can share one.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "nas/digits.h"

namespace esm::policy {

// Holds every number that starts with one of the prefixes. A whole number is a prefix of itself.
class PrefixSet {
 public:
  explicit PrefixSet(std::span<const nas::Digits> prefixes);

  bool Contains(nas::Digits number) const;
  // Only the number itself counts, not a prefix of it.
  bool ContainsExactly(nas::Digits number) const { return prefixes_.contains(number); }

  const absl::flat_hash_set<nas::Digits>& values() const { return prefixes_; }

 private:
  absl::flat_hash_set<nas::Digits> prefixes_;
  std::vector<int> sizes_;
};

// From `first` to `last`, both included. Requires first <= last, and one size for both.
struct DigitsRange {
  nas::Digits first;
  nas::Digits last;
};

// Holds a number that lies in a range and has as many digits as the range's ends.
class RangeSet {
 public:
  explicit RangeSet(std::vector<DigitsRange> ranges);

  bool Contains(nas::Digits number) const;

  // Merged where they overlap.
  const std::vector<DigitsRange>& values() const { return ranges_; }

 private:
  std::vector<DigitsRange> ranges_;
};

// Normalized APNs, in which '*' stands for any run of characters.
class ApnSet {
 public:
  explicit ApnSet(std::span<const std::string> patterns);

  bool Contains(std::string_view apn) const;

  const absl::flat_hash_set<std::string>& names() const { return names_; }
  const std::vector<std::string>& patterns() const { return patterns_; }

 private:
  absl::flat_hash_set<std::string> names_;
  std::vector<std::string> patterns_;
};

}  // namespace esm::policy
