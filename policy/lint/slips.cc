#include <algorithm>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "policy/lint/lint.h"
#include "policy/yaml/diagnostic.h"
#include "policy/yaml/text.h"
#include "policy/yaml/values.h"

namespace esm::policy {
namespace {

constexpr std::string_view kDigits = "0123456789";

// TS 23.003 9.1. It has no underscore, but networks do.
std::string WhyNoUeSends(std::string_view apn) {
  constexpr size_t kLongestLabel = 63;
  const auto* const odd = std::ranges::find_if(apn, [](char c) {
    return !absl::ascii_isalnum(c) && c != '-' && c != '_' && c != '.' && c != '*';
  });
  if (odd != apn.end()) return "it has the character " + Quote({odd, 1});
  if (apn.starts_with('.')) return "it starts with a dot";
  if (apn.ends_with('.')) return "it ends with a dot";
  const std::vector<std::string> labels = absl::StrSplit(std::string(apn), '.');
  for (const std::string& label : labels) {
    if (label.empty()) return "it has two dots in a row";
    if (label.size() > kLongestLabel) return "it has over 63 characters between dots";
  }
  return "";
}

std::optional<Slip> OfApn(std::string_view text) {
  const std::string reason = WhyNoUeSends(text);
  if (reason.empty()) return std::nullopt;
  return Slip{
      warning::kImpossibleApn,
      absl::StrFormat("no UE can send the APN %s: %s (TS 23.003 9.1)", Quote(text), reason)};
}

// Either end of a range may have it. Below ten, decimal and hex agree.
std::optional<Slip> OfTrackingArea(std::string_view text) {
  const std::vector<std::string> ends =
      absl::StrSplit(std::string(text), absl::ByAnyChar(" -.\u2013"));
  for (const std::string& end : ends) {
    if (!end.starts_with('0') || end.find_first_not_of(kDigits) != std::string::npos) continue;
    const uint32_t decimal = ParseNumber(end).value_or(0);
    const uint32_t hex = ParseNumber("0x" + end).value_or(decimal);
    if (decimal == hex) continue;
    return Slip{warning::kLeadingZeros,
                absl::StrFormat("the tracking area %s is read as %d, but traces show the code in "
                                "hex, where it is %d; write %d or 0x%s",
                                Quote(end), decimal, hex, decimal, end)};
  }
  return std::nullopt;
}

std::optional<Slip> OfName(std::string_view text) {
  if (ShowName(text) == text) return std::nullopt;
  return Slip{warning::kUnseenCharacter,
              absl::StrFormat("the name %s has a control character, or one that cannot be seen",
                              Quote(text))};
}

// In much of the world, a dot parts the thousands.
std::optional<Slip> OfQuantity(std::string_view text) {
  const size_t dot = text.find_first_not_of(kDigits);
  if (dot < 1 || dot > 3 || text[dot] != '.' || text.front() == '0' ||
      text.find_first_not_of(kDigits, dot + 1) != dot + 4 ||
      !(ParseRate(text).ok() || ParseDuration(text).ok())) {
    return std::nullopt;
  }
  const std::string_view unit = text.substr(dot + 4);
  std::string_view small = text.substr(0, dot + 4);
  small = small.substr(0, small.find_last_not_of('0') + 1);
  if (small.ends_with('.')) small.remove_suffix(1);
  return Slip{warning::kThousands,
              absl::StrFormat("%s is read as %s%s; if the dot parts the thousands, write %s%s%s",
                              Quote(text), small, Printable(unit), text.substr(0, dot),
                              text.substr(dot + 1, 3), Printable(unit))};
}

void Look(const Node& node, std::string_view key, Report& report) {
  if (const std::optional<Slip> slip = FindSlip(key, node.text)) {
    report.Warn(slip->warning, node.place, slip->message);
  }
}

void Walk(const Node& node, std::string_view key, Report& report) {
  if (node.kind == Node::Kind::kScalar) Look(node, key, report);
  for (const Node& child : node.children) {
    if (node.kind == Node::Kind::kMap) {
      Walk(child.value(), child.text, report);
    } else {
      Walk(child, key, report);
    }
  }
}

}  // namespace

std::optional<Slip> FindSlip(std::string_view key, std::string_view text) {
  if (key == "name") return OfName(text);
  if (text.starts_with('$')) return std::nullopt;
  if (key == "apn") return OfApn(text);
  if (key == "tracking_area") return OfTrackingArea(text);
  return OfQuantity(text);
}

void WarnOfSlips(const Node& root, Report& report) {
  for (const Node& key : root.children) {
    if (key.text == "lists") continue;
    // One that is under `apns` draws its warning there.
    const bool through_wildcard =
        key.text.ends_with("_apn") && std::ranges::none_of(root.Each("apns"), [&](const Node& apn) {
          return apn.text == key.value().text;
        });
    Walk(key.value(), through_wildcard ? std::string_view("apn") : key.text, report);
  }
  for (const Node& apn : root.Each("apns")) Look(apn, "apn", report);
  // A policy with no APNs at all has a warning of its own.
  if (!root.Has("emergency_apn") && !root.Each("apns").empty()) {
    report.Warn(warning::kNoEmergencyApn, root.place,
                "there is no \"emergency_apn\", so every emergency request is refused; a network "
                "with no emergency service says \"acknowledge: no_emergency_apn\"");
  }
}

std::string SuggestApn(const std::string& name, const Policy& policy) {
  constexpr size_t kMostSearched = 500;
  if (policy.apns.size() > kMostSearched) return {};
  std::vector<std::string> names;
  names.reserve(policy.apns.size());
  for (const auto& [known, apn] : policy.apns) names.push_back(known);
  std::ranges::sort(names);
  return Suggest(name, names);
}

}  // namespace esm::policy
