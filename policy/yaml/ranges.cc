#include "policy/yaml/ranges.h"

#include <array>
#include <string>

#include "absl/strings/str_format.h"
#include "nas/timer.h"
#include "policy/yaml/text.h"
#include "policy/yaml/values.h"

namespace esm::policy {
namespace {

absl::StatusOr<absl::Duration> ParseTimer(std::string_view text) {
  if (Fold(text) == "deactivated") return absl::InfiniteDuration();
  const std::array<std::string, 2> words = {"deactivated", "none"};
  if (Fold(text) != "none" && !Nearest(text, words).empty()) {
    return absl::InvalidArgumentError(
        absl::StrFormat("%s is not a duration%s", Quote(text), Suggest(text, words)));
  }
  return ParseDuration(text);
}

}  // namespace

bool SaysNoTimer(const Node& node) {
  const Node* word = node.Find("duration");
  return word != nullptr && Fold(word->text) == "none";
}

std::optional<DurationRange> ReadRange(const Node& node, Report& report,
                                       std::optional<DurationRange> defaults) {
  if (node.Has("duration")) {
    const std::optional<absl::Duration> only = Read(node.Find("duration"), ParseTimer, report);
    return only ? std::optional(DurationRange{*only, *only}) : std::nullopt;
  }
  if (!defaults && !(node.Has("min") && node.Has("max"))) {
    report.Error(node.place, "a range needs both \"min\" and \"max\"");
    return std::nullopt;
  }
  const auto min = node.Has("min") ? Read(node.Find("min"), ParseDuration, report) : defaults->min;
  const auto max = node.Has("max") ? Read(node.Find("max"), ParseDuration, report) : defaults->max;
  if (!min || !max) return std::nullopt;
  if (*min <= *max) return DurationRange{*min, *max};
  report.Error(node.place, "\"min\" (%s) is above \"max\" (%s)", nas::Describe(*min),
               nas::Describe(*max));
  return std::nullopt;
}

}  // namespace esm::policy
