#include "policy/yaml/values.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <initializer_list>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "nas/apn.h"
#include "nas/timer.h"
#include "policy/yaml/text.h"

namespace esm::policy {
namespace {

constexpr std::string_view kDigits = "0123456789";

absl::Status Wrong(std::string_view text, std::string_view fault) {
  return absl::InvalidArgumentError(absl::StrFormat("%s %s", Quote(text), fault));
}

// Removes the longest start of `text` whose characters pass `test`, and the spaces after it.
template <typename Test>
std::string_view Take(std::string_view& text, Test test) {
  const std::string_view taken(text.begin(), std::find_if_not(text.begin(), text.end(), test));
  text = Trim(text.substr(taken.size()));
  return taken;
}

std::optional<double> TakeDecimal(std::string_view& text) {
  const std::string digits(Take(text, [](char c) { return absl::ascii_isdigit(c) || c == '.'; }));
  double number = 0;
  return absl::SimpleAtod(digits, &number) ? std::optional(number) : std::nullopt;
}

std::optional<absl::Duration> TakeUnit(std::string_view& text) {
  struct Unit {
    std::array<std::string_view, 5> names;
    absl::Duration length;
  };
  static constexpr auto kUnits = std::to_array<Unit>({
      {{"ms"}, absl::Milliseconds(1)},
      {{"s", "sec", "secs", "second", "seconds"}, absl::Seconds(1)},
      {{"m", "min", "mins", "minute", "minutes"}, absl::Minutes(1)},
      {{"h", "hr", "hrs", "hour", "hours"}, absl::Hours(1)},
      {{"d", "day", "days"}, absl::Hours(24)},
      {{"w", "wk", "week", "weeks"}, absl::Hours(7 * 24)},
  });
  const std::string name = Fold(Take(text, absl::ascii_isalpha));
  if (name.empty()) return std::nullopt;
  for (const Unit& unit : kUnits) {
    if (std::count(unit.names.begin(), unit.names.end(), name) > 0) return unit.length;
  }
  return std::nullopt;
}

// Takes the first of these words that `text` starts with, in any case, and the spaces after it.
bool TakeWord(std::string_view& text, std::initializer_list<std::string_view> words) {
  for (const std::string_view word : words) {
    if (!std::ranges::equal(text.substr(0, word.size()), word, {}, absl::ascii_tolower)) continue;
    text = Trim(text.substr(word.size()));
    return true;
  }
  return false;
}

// A SUPI is written so (TS 29.571 5.3.2).
std::string_view WithoutImsiLabel(std::string_view text) {
  TakeWord(text, {"imsi-", "imsi:", "imsi"});
  return text;
}

// "1.01E+12", or "1,01E+12" where the comma is the decimal sign.
bool IsScientific(std::string_view text) {
  const size_t exponent = text.find_first_not_of("0123456789.,");
  return exponent != 0 && exponent != std::string_view::npos && exponent + 1 < text.size() &&
         absl::ascii_tolower(text[exponent]) == 'e' &&
         text.find_first_not_of("+0123456789", exponent + 1) == std::string_view::npos;
}

absl::Status WrongDigits(std::string_view text, std::string_view expected) {
  if (IsScientific(text)) {
    return Wrong(text,
                 "is a number that a spreadsheet turned into scientific notation, and its digits "
                 "are lost; format the column as text and export it again");
  }
  return Wrong(text, absl::StrFormat("is not %s", expected));
}

absl::StatusOr<nas::Digits> OrWrong(std::optional<nas::Digits> digits, std::string_view text,
                                    std::string_view expected) {
  if (digits) return *digits;
  return WrongDigits(text, expected);
}

// Digits are often typed in groups.
std::string WithoutSpaces(std::string_view text) {
  std::string joined(text);
  std::erase(joined, ' ');
  return joined;
}

std::string WithPlainDash(const std::string& range) {
  return absl::StrReplaceAll(range, {{"..", "-"}, {"\u2013", "-"}});
}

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

absl::StatusOr<uint32_t> ParseNumber(std::string_view text) {
  const bool hexadecimal = text.starts_with("0x") || text.starts_with("0X");
  std::string_view digits = text.substr(hexadecimal ? 2 : 0);
  // As programs write a whole number that they hold as a float.
  if (digits.ends_with(".0")) digits.remove_suffix(2);
  uint32_t number = 0;
  const auto [end, error] =
      std::from_chars(digits.begin(), digits.end(), number, hexadecimal ? 16 : 10);
  if (error == std::errc::result_out_of_range) return Wrong(text, "is too large");
  if (error != std::errc() || end != digits.end()) return Wrong(text, "is not a whole number");
  return number;
}

absl::StatusOr<uint32_t> ParseBetween(std::string_view text, uint32_t min, uint32_t max,
                                      std::string_view what) {
  const absl::StatusOr<uint32_t> number = ParseNumber(text);
  if (number.ok() && *number >= min && *number <= max) return *number;
  return WrongDigits(text, absl::StrFormat("%s, from %d to %d", what, min, max));
}

std::string WithoutLeadingZeros(std::string number) {
  const size_t start = std::min(number.find_first_not_of(" \t+-"), number.size());
  while (number[start] == '0' && absl::ascii_isdigit(number[start + 1])) number.erase(start, 1);
  return number;
}

absl::StatusOr<bool> ParseBool(std::string_view text) {
  const std::string word = absl::AsciiStrToLower(std::string(text));
  if (word == "true" || word == "yes" || word == "on") return true;
  if (word == "false" || word == "no" || word == "off") return false;
  return Wrong(text, "is neither true nor false");
}

absl::StatusOr<absl::Duration> ParseDuration(std::string_view text) {
  constexpr absl::Duration kLongest = absl::Hours(24 * 3650);
  if (text.find_first_not_of(kDigits) == std::string_view::npos) {
    return Wrong(text, "has no unit; write a duration as 30s, 5m or 2h");
  }
  absl::Duration total;
  for (std::string_view rest = text; !rest.empty();) {
    const std::optional<double> count = TakeDecimal(rest);
    const std::optional<absl::Duration> unit = TakeUnit(rest);
    if (!count || !unit) return Wrong(text, "is not a duration, such as 30s, 5m or 1h30m");
    total += *count * *unit;
  }
  if (total > kLongest) return Wrong(text, "is longer than ten years");
  return total;
}

absl::StatusOr<absl::Duration> ParseFlagDuration(std::string_view text) {
  absl::Duration duration;
  const bool read = absl::ParseDuration(std::string(text), &duration);
  return read && duration >= absl::ZeroDuration() ? duration : ParseDuration(text);
}

absl::StatusOr<double> ParseRate(std::string_view text) {
  std::string_view rest = text;
  const std::optional<double> count = TakeDecimal(rest);
  std::optional<absl::Duration> unit;
  if (TakeWord(rest, {"rps", "tps", "qps"})) {
    unit = absl::Seconds(1);
  } else {
    TakeWord(rest, {"requests", "request", "reqs", "req"});
    if (TakeWord(rest, {"/", "per ", "a ", "an "})) unit = TakeUnit(rest);
  }
  if (!count || !unit || !rest.empty()) {
    return Wrong(text, "is not a rate, such as 200/s or 90/min");
  }
  const double per_second = *count / absl::ToDoubleSeconds(*unit);
  if (per_second < 1.0 / 3600 || per_second > 1e7) {
    return Wrong(text, "is not between 1/h and 10000000/s");
  }
  return per_second;
}

absl::StatusOr<double> ParsePercentage(std::string_view text) {
  std::string_view rest = text;
  const std::optional<double> percent = TakeDecimal(rest);
  if (!percent || rest != "%" || *percent >= 100) {
    return Wrong(text, "is not a percentage under 100, such as 20%");
  }
  return *percent / 100;
}

absl::StatusOr<double> ParseShare(std::string_view text) {
  const bool percent = text.ends_with('%');
  const double whole = percent ? 100 : 1;
  const std::string number(text.substr(0, text.size() - (percent ? 1 : 0)));
  double part = 0;
  if (absl::SimpleAtod(number, &part) && part >= 0 && part <= whole) return part / whole;
  return Wrong(text, "is not a share from 0% to 100%, such as 30% or 0.3");
}

absl::StatusOr<absl::Duration> ParseTimeOfDay(std::string_view text) {
  if (text == "24:00") return absl::Hours(24);
  for (const char* format : {"%H:%M", "%H:%M:%S"}) {
    absl::Time time;
    // The test for a digit keeps out "infinite-future".
    if (text.find_first_of(kDigits) == 0 &&
        absl::ParseTime(format, std::string(text), &time, nullptr)) {
      return time - absl::UnixEpoch();
    }
  }
  return Wrong(text, "is not a time of day, such as 22:00");
}

absl::StatusOr<absl::Time> ParseDateTime(std::string_view text, absl::TimeZone zone) {
  // A year of four digits also rules out 01-02-03.
  if (text.find_first_not_of(kDigits) == 4) {
    std::string spaced = absl::AsciiStrToUpper(std::string(text));
    std::replace(spaced.begin(), spaced.end(), 'T', ' ');
    for (const char* format : {"%Y-%m-%d", "%Y-%m-%d %H:%M", "%Y-%m-%d %H:%M %Ez",
                               "%Y-%m-%d %H:%M:%E*S", "%Y-%m-%d %H:%M:%E*S %Ez"}) {
      if (absl::Time time; absl::ParseTime(format, spaced, zone, &time, nullptr)) return time;
    }
  }
  return Wrong(text, "is not a date and time, such as 2030-01-31 22:00");
}

absl::StatusOr<absl::TimeZone> ParseZone(std::string_view text) {
  // The library would open any path, and "localtime" would differ between the nodes of a pool.
  const auto is_allowed = [](char c) {
    return absl::ascii_isalnum(c) || c == '/' || c == '_' || c == '-' || c == '+';
  };
  constexpr size_t kLongest = 64;
  absl::TimeZone zone;
  if (!text.empty() && text.size() <= kLongest && absl::ascii_isupper(text.front()) &&
      std::ranges::all_of(text, is_allowed) && absl::LoadTimeZone(std::string(text), &zone)) {
    return zone;
  }
  return Wrong(text, "is not a time zone that this system knows, such as Europe/Paris");
}

absl::StatusOr<nas::Digits> ParseWholeImsi(std::string_view text) {
  return OrWrong(nas::ParseImsi(WithoutSpaces(WithoutImsiLabel(text))), text,
                 "an IMSI of 6 to 15 digits");
}

absl::StatusOr<nas::Digits> ParseImsiPrefix(std::string_view text) {
  // With a space, it may be two prefixes that lack their comma.
  return OrWrong(nas::Digits::Parse(WithoutImsiLabel(text)), text,
                 "an IMSI prefix of 1 to 15 digits");
}

absl::StatusOr<DigitsRange> ParseImsiRange(std::string_view text) {
  const std::string range = WithPlainDash(WithoutSpaces(WithoutImsiLabel(text)));
  const size_t dash = range.find('-');
  if (dash == std::string::npos) return WrongDigits(text, "a range of IMSIs, as FIRST-LAST");
  const absl::StatusOr<nas::Digits> first = ParseWholeImsi(range.substr(0, dash));
  if (!first.ok()) return first.status();
  const absl::StatusOr<nas::Digits> last = ParseWholeImsi(range.substr(dash + 1));
  if (!last.ok()) return last.status();
  if (first->size() != last->size()) return Wrong(text, "has ends of different lengths");
  if (*last < *first) return Wrong(text, "ends before it starts");
  return DigitsRange{*first, *last};
}

absl::StatusOr<nas::Digits> ParseWholeImei(std::string_view text) {
  std::string digits = WithoutSpaces(text);
  // Labels print it as 35-209900-176148-1.
  std::erase(digits, '-');
  return OrWrong(nas::ParseImei(digits), text,
                 "an IMEI of 14 to 16 digits, with any leading zeros");
}

absl::StatusOr<nas::Digits> ParseTac(std::string_view text) {
  const std::optional<nas::Digits> tac = nas::Digits::Parse(WithoutSpaces(text));
  return OrWrong(tac && tac->size() == nas::kImeiTacSize ? tac : std::nullopt, text,
                 "the first 8 digits of an IMEI, with any leading zeros");
}

absl::StatusOr<nas::Digits> ParseMccMnc(std::string_view text) {
  const std::string plmn =
      absl::StrReplaceAll(WithoutSpaces(text), {{"/", "-"}, {"_", "-"}, {"\u2013", "-"}});
  return OrWrong(nas::ParsePlmn(plmn), text,
                 "a PLMN: an MCC of 3 digits and an MNC of 2 or 3, such as 001-01");
}

absl::StatusOr<NumberRange> ParseTrackingAreas(std::string_view text) {
  const auto parse = [](std::string_view code) {
    return ParseBetween(Trim(code), 0, 0xFFFF, "a tracking area code");
  };
  const std::string range = WithPlainDash(std::string(text));
  const size_t dash = range.find('-', 1);
  const absl::StatusOr<uint32_t> first = parse(range.substr(0, dash));
  if (!first.ok()) return first.status();
  const absl::StatusOr<uint32_t> last =
      dash == std::string::npos ? first : parse(range.substr(dash + 1));
  if (!last.ok()) return last.status();
  if (*last < *first) return Wrong(text, "ends before it starts");
  return NumberRange{*first, *last};
}

absl::StatusOr<std::string> ParseApnPattern(std::string_view text) {
  // A space or a comma is far more likely a list without its brackets than a device's whim.
  if (!nas::IsReadableApn(text) || text.find_first_of(" ,;\"") != std::string_view::npos) {
    return Wrong(text, absl::StrFormat("is not an APN: up to %d ASCII characters, with no space, "
                                       "comma, semicolon or quote",
                                       nas::kMaxApnSize));
  }
  return nas::NormalizeApn(text);
}

absl::StatusOr<std::string> ParseApnName(std::string_view text) {
  if (text.find('*') == std::string_view::npos) return ParseApnPattern(text);
  return Wrong(text, "is a pattern, which only a \"when\" may have");
}

std::optional<int> ReadBetween(const Node* node, int min, int max, std::string_view what,
                               Report& report) {
  return Read(
      node, [&](std::string_view text) { return ParseBetween(text, min, max, what); }, report);
}

std::span<const Node> ReadNonEmpty(const Node& map, std::string_view key, Report& report) {
  const Node* list = map.Find(key);
  if (list != nullptr && list->children.empty()) {
    report.Error(list->place, "%s is empty; give it a value or leave it out", Quote(key));
  }
  return map.Each(key);
}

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
