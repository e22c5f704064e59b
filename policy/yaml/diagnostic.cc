#include "policy/yaml/diagnostic.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "policy/yaml/text.h"

namespace esm::policy {
namespace {

// Insertions, deletions, changes, and swaps of neighbours.
size_t EditDistance(std::string_view a, std::string_view b) {
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  std::vector<size_t> above = row;
  std::vector<size_t> two_above = row;
  for (size_t i = 1; i <= a.size(); ++i) {
    two_above.swap(above);
    above.swap(row);
    row[0] = i;
    for (size_t j = 1; j <= b.size(); ++j) {
      const size_t change = above[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1);
      row[j] = std::min({above[j] + 1, row[j - 1] + 1, change});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = std::min(row[j], two_above[j - 2] + 1);
      }
    }
  }
  return row.back();
}

}  // namespace

std::string Diagnostic::ToString() const {
  return absl::StrFormat("%s:%d:%d: %s%s", file, line, column,
                         severity == Severity::kWarning ? "warning: " : "", message);
}

void Report::Error(Place place, std::string message) {
  Add({Diagnostic::Severity::kError, file_, place.line, place.column, std::move(message)});
}

void Report::Warn(Warning warning, Place place, std::string message) {
  Add({Diagnostic::Severity::kWarning, file_, place.line, place.column, std::move(message),
       warning});
}

void Report::Acknowledge(Warning warning, std::string file, Place place) {
  acknowledged_.emplace(warning.name, std::move(file), place.line, place.column);
}

bool Report::IsAcknowledged(const Diagnostic& diagnostic) const {
  const auto covers = [&](const std::string& file, Place place) {
    return acknowledged_.contains({diagnostic.warning.name, file, place.line, place.column});
  };
  return covers("", kAnywhere) || covers(diagnostic.file, kAnywhere) ||
         covers(diagnostic.file, {diagnostic.line, diagnostic.column});
}

void Report::Add(Diagnostic diagnostic) {
  const bool error = diagnostic.severity == Diagnostic::Severity::kError;
  int& count = error ? errors_ : warnings_;
  if (count > kMaxDiagnostics || IsAcknowledged(diagnostic)) return;
  if (!seen_.emplace(diagnostic.file, diagnostic.line, diagnostic.column, diagnostic.message)
           .second) {
    return;
  }
  if (++count > kMaxDiagnostics) {
    diagnostic.message = absl::StrFormat("more than %d %s; the rest are not shown", kMaxDiagnostics,
                                         error ? "errors" : "warnings");
  }
  diagnostics_.push_back(std::move(diagnostic));
}

std::vector<Diagnostic> Report::Sorted() const {
  const auto rank = [this](const Diagnostic& each) {
    return std::tuple(each.file != file_, std::string_view(each.file), each.line, each.column);
  };
  std::vector<Diagnostic> sorted = diagnostics_;
  std::erase_if(sorted, [this](const Diagnostic& each) { return IsAcknowledged(each); });
  std::ranges::stable_sort(sorted, {}, rank);
  return sorted;
}

std::string Quote(std::string_view text) {
  constexpr size_t kLongest = 60;
  const std::string shown =
      absl::StrReplaceAll(std::string(text.substr(0, kLongest)),
                          {{"\\", "\\\\"}, {"\"", "\\\""}, {"\n", "\\n"}, {"\t", "\\t"}});
  return absl::StrFormat("\"%s%s\"", Printable(shown), text.size() > kLongest ? "..." : "");
}

std::string Nearest(std::string_view word, std::span<const std::string> candidates) {
  // These keep a file that is all faults from costing more than one that has none.
  constexpr size_t kLongestWord = 64;
  constexpr size_t kMostCandidates = 500;
  if (word.size() > kLongestWord) return {};
  const std::string lower = absl::AsciiStrToLower(std::string(word));
  std::string nearest;
  size_t least = std::max<size_t>(lower.size() / 3, 1) + 1;
  for (const std::string& candidate :
       candidates.first(std::min(candidates.size(), kMostCandidates))) {
    if (candidate.size() >= lower.size() + least) continue;
    if (const size_t distance = EditDistance(lower, candidate); distance < least) {
      least = distance;
      nearest = candidate;
    }
  }
  return nearest;
}

std::string Suggest(std::string_view word, std::span<const std::string> candidates) {
  constexpr size_t kMostListed = 20;
  if (const std::string nearest = Nearest(word, candidates); !nearest.empty()) {
    return absl::StrFormat("; did you mean %s?", Quote(nearest));
  }
  if (candidates.empty() || candidates.size() > kMostListed) return {};
  const auto quote = [](std::string* out, const std::string& each) { *out += Quote(each); };
  return "; the choices are " + absl::StrJoin(candidates, ", ", quote);
}

}  // namespace esm::policy
