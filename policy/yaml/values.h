// Single values as people type them. Each error quotes the text and says what would do.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "nas/digits.h"
#include "policy/model/capacity.h"
#include "policy/model/value_sets.h"
#include "policy/yaml/diagnostic.h"
#include "policy/yaml/yaml.h"

namespace esm::policy {

// Both ends are included.
struct NumberRange {
  uint32_t first;
  uint32_t last;
};

// Decimal, even with leading zeros, or hexadecimal after "0x".
absl::StatusOr<uint32_t> ParseNumber(std::string_view text);
absl::StatusOr<uint32_t> ParseBetween(std::string_view text, uint32_t min, uint32_t max,
                                      std::string_view what);
// For the flags' parser, which reads an integer as C does, and so 0100 as 64.
std::string WithoutLeadingZeros(std::string number);
absl::StatusOr<bool> ParseBool(std::string_view text);

// "300s", "5 min", "1h30m", "1.5 hours". Finite and not negative.
absl::StatusOr<absl::Duration> ParseDuration(std::string_view text);
// For a flag, which also takes what Abseil does, such as "0" and "250us". Not negative.
absl::StatusOr<absl::Duration> ParseFlagDuration(std::string_view text);
// "200/s", "90 per minute". Gives requests a second.
absl::StatusOr<double> ParseRate(std::string_view text);
// "20%". Gives a part from 0 up to, but not including, 1.
absl::StatusOr<double> ParsePercentage(std::string_view text);
// "30%" or "0.3". Gives a part from 0 to 1.
absl::StatusOr<double> ParseShare(std::string_view text);

// "22:00" or "22:00:30", up to "24:00".
absl::StatusOr<absl::Duration> ParseTimeOfDay(std::string_view text);
// `zone` applies unless the text has an offset.
absl::StatusOr<absl::Time> ParseDateTime(std::string_view text, absl::TimeZone zone);
inline absl::StatusOr<absl::Time> ParseUtcTime(std::string_view text) {
  return ParseDateTime(text, absl::UTCTimeZone());
}
absl::StatusOr<absl::TimeZone> ParseZone(std::string_view text);

absl::StatusOr<nas::Digits> ParseWholeImsi(std::string_view text);
absl::StatusOr<nas::Digits> ParseImsiPrefix(std::string_view text);
absl::StatusOr<DigitsRange> ParseImsiRange(std::string_view text);
// Gives the 14 digits that name the device.
absl::StatusOr<nas::Digits> ParseWholeImei(std::string_view text);
absl::StatusOr<nas::Digits> ParseTac(std::string_view text);
absl::StatusOr<nas::Digits> ParseMccMnc(std::string_view text);
// One code, or "100-199".
absl::StatusOr<NumberRange> ParseTrackingAreas(std::string_view text);

// Both give the normalized form. Only a pattern may hold '*'.
absl::StatusOr<std::string> ParseApnName(std::string_view text);
absl::StatusOr<std::string> ParseApnPattern(std::string_view text);

// The value of a scalar. Empty if `node` is null, or if its text is wrong, which is reported.
template <typename Parse>
auto Read(const Node* node, Parse parse, Report& report)
    -> std::optional<typename decltype(parse(node->text))::value_type> {
  if (node == nullptr) return std::nullopt;
  auto value = parse(node->text);
  if (value.ok()) return *std::move(value);
  report.Error(node->place, std::string(value.status().message()));
  return std::nullopt;
}

// The same for a number that Conform() has read. `what` starts the message.
std::optional<int> ReadBetween(const Node* node, int min, int max, std::string_view what,
                               Report& report);

// Reports a key whose list is empty, which would otherwise read as a key left out.
std::span<const Node> ReadNonEmpty(const Node& map, std::string_view key, Report& report);

// Reports a key that differs from an earlier one only in its spelling, as "IMS" does from "ims".
template <typename Map, typename Value>
void AddOnce(Map& map, const typename Map::key_type& meaning, Value&& value, const Node& key,
             Report& report) {
  if (!map.emplace(meaning, std::forward<Value>(value)).second) {
    report.Error(key.place,
                 "duplicate key: " + Quote(key.text) + " means the same as an earlier one");
  }
}

// A timer as a file writes it: one duration, "deactivated", "none", or {min, max}.
bool SaysNoTimer(const Node& node);

// `defaults` stands in for an end that is left out. Empty after an error.
std::optional<DurationRange> ReadRange(const Node& node, Report& report,
                                       std::optional<DurationRange> defaults = std::nullopt);

}  // namespace esm::policy
