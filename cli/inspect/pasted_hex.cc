#include "cli/inspect/pasted_hex.h"

#include <algorithm>
#include <charconv>
#include <iostream>
#include <iterator>
#include <optional>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "nas/digits.h"
#include "nas/wire.h"

namespace esm::cli {
namespace {

constexpr std::string_view kBlank = " \t\r\n";
// The longest that an LV-E can be.
constexpr size_t kMostOctets = 1 << 16;

// Takes off the blanks at the front, and counts them.
size_t TakeGap(std::string_view& text) {
  const size_t size = std::min(text.find_first_not_of(kBlank), text.size());
  text.remove_prefix(size);
  return size;
}

std::string_view FirstWord(std::string_view text) {
  return text.substr(0, text.find_first_of(kBlank));
}

// "0010", "00000010:" or "0x0010:".
std::optional<size_t> ReadOffset(std::string_view word) {
  if (word.ends_with(':')) word.remove_suffix(1);
  if (word.starts_with("0x")) word.remove_prefix(2);
  size_t offset = 0;
  const auto [end, error] = std::from_chars(word.begin(), word.end(), offset, 16);
  if (word.size() < 4 || error != std::errc() || end != word.end()) return std::nullopt;
  return offset;
}

// The programs differ in all but how they show letters and digits.
bool Depicts(std::string_view column, std::string_view octets) {
  const auto alphanumeric = [](std::string_view text) {
    std::string kept(text);
    std::erase_if(kept, [](char c) { return !absl::ascii_isalnum(c); });
    return kept;
  };
  return column.size() >= octets.size() && alphanumeric(column) == alphanumeric(octets);
}

// What follows an offset. The text may look like hex too, and a shell may have shrunk the gap.
std::optional<std::string> ReadRow(std::string_view rest) {
  std::string octets;
  size_t group_size = 0;
  for (size_t gap = TakeGap(rest); !rest.empty(); gap = TakeGap(rest)) {
    const std::string_view word = FirstWord(rest);
    const std::optional<std::string> group = nas::ParseHex(word);
    const bool fits = group && (octets.empty() || word.size() <= group_size);
    // Two spaces also part the halves of a row.
    const bool is_text =
        gap > 2 || (gap == 2 && !fits) || ((gap == 2 || !fits) && Depicts(rest, octets));
    if (is_text && !octets.empty()) break;
    if (!fits) return std::nullopt;
    octets += *group;
    group_size = word.size();
    rest.remove_prefix(word.size());
  }
  return octets;
}

// Whether it starts with an offset. No NAS message starts with a zero octet.
bool IsHexDump(std::string_view text) {
  TakeGap(text);
  const std::string_view word = FirstWord(text);
  const std::optional<size_t> offset = ReadOffset(word);
  text.remove_prefix(word.size());
  TakeGap(text);
  return offset && *offset % 16 == 0 && (word.starts_with("00") || word.starts_with("0x00")) &&
         !text.empty();
}

// Leaves out the offsets, which it checks, and the column of text.
absl::StatusOr<std::string> ParseHexDump(std::string_view text) {
  std::string octets;
  std::string row;
  std::optional<size_t> start;
  bool repeats = false;
  for (int number = 1; !text.empty(); ++number) {
    const auto fault = [number](std::string_view what) {
      return absl::InvalidArgumentError(absl::StrFormat("hex dump, line %d: %s", number, what));
    };
    std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    TakeGap(line);
    const std::string_view word = FirstWord(line);
    // It stands for rows that are the same as the last.
    repeats |= word == "*";
    if (word.empty() || word == "*") continue;

    const std::optional<size_t> offset = ReadOffset(word);
    if (!offset) return fault("it does not start with an offset");
    if (word.size() == 7 && !word.ends_with(':') && !word.starts_with("0x")) {
      return fault("without -C, hexdump and od swap the octets; use hexdump -C");
    }
    if (!start) start = offset;
    const size_t before = *offset - *start;
    if (std::exchange(repeats, false) && !row.empty() && before <= kMostOctets) {
      while (octets.size() < before) octets += row;
    }
    if (before != octets.size()) {
      return fault(absl::StrFormat("its offset should be %04x", *start + octets.size()));
    }
    std::optional<std::string> read = ReadRow(line.substr(word.size()));
    if (!read) return fault("it has something that is neither octets in hex nor their text");
    row = *std::move(read);
    octets += row;
  }
  if (octets.empty()) return absl::InvalidArgumentError("hex dump: there are only offsets");
  return octets;
}

// Web pages put a no-break space between octets, and editors a byte order mark in front.
size_t SeparatorSize(std::string_view rest) {
  for (const std::string_view wide : {"\xC2\xA0", "\xEF\xBB\xBF"}) {
    if (rest.starts_with(wide)) return wide.size();
  }
  return std::string_view(" \t\r\n:,-").find(rest.front()) == std::string_view::npos ? 0 : 1;
}

bool HasPrefix(std::string_view rest) {
  return rest.starts_with("0x") || rest.starts_with("0X") || rest.starts_with("\\x");
}

absl::Status FaultAt(std::string_view text, size_t position, std::string_view fault) {
  const std::string_view before = text.substr(0, position);
  const size_t line_start = before.rfind('\n') + 1;
  return absl::InvalidArgumentError(absl::StrFormat("hex, line %d, column %d: %s",
                                                    1 + std::ranges::count(before, '\n'),
                                                    1 + position - line_start, fault));
}

}  // namespace

absl::StatusOr<std::string> ParsePastedHex(std::string_view text) {
  const std::string spaced =
      absl::StrReplaceAll(std::string(text), {{"\u00A0", " "}, {"\uFEFF", ""}});
  if (IsHexDump(spaced)) return ParseHexDump(spaced);
  std::string digits;
  size_t position = 0;
  while (position < text.size()) {
    if (const size_t size = SeparatorSize(text.substr(position)); size > 0) {
      position += size;
      continue;
    }
    const bool prefixed = HasPrefix(text.substr(position));
    const size_t start = position += prefixed ? 2 : 0;
    while (position < text.size() && absl::ascii_isxdigit(text[position]) &&
           !HasPrefix(text.substr(position))) {
      ++position;
    }
    const std::string_view run = text.substr(start, position - start);
    if (run.empty()) return FaultAt(text, position, "a hex digit is expected");
    // C writes an octet as 0x2, and a terminal may break a line inside one.
    const bool at_line_end =
        position < text.size() && (text[position] == '\n' || text[position] == '\r');
    if (prefixed && run.size() == 1) digits.push_back('0');
    digits.append(run);
    const bool ends_cleanly = position == text.size() || SeparatorSize(text.substr(position)) > 0;
    if (digits.size() % 2 != 0 && ends_cleanly && !at_line_end) {
      return FaultAt(text, position - 1, "an octet lacks its second digit");
    }
  }
  if (digits.empty()) return absl::InvalidArgumentError("hex: there are no digits");
  if (digits.size() % 2 != 0) {
    return FaultAt(text, text.find_last_not_of("\r\n"), "an octet lacks its second digit");
  }
  return nas::ParseHex(digits).value();
}

absl::StatusOr<std::string> ReadHexArguments(const std::vector<std::string>& words) {
  if (words.size() != 1 || words.front() != "-") return ParsePastedHex(absl::StrJoin(words, " "));
  return ParsePastedHex(std::string(std::istreambuf_iterator<char>(std::cin), {}));
}

std::string DescribePadding(std::string_view pdu) {
  const size_t size = nas::CountPadding(pdu);
  if (size == 0) return "";
  return absl::StrFormat(
      "the message ends with %d zero octet%s of padding, as a trace tool may add; leave %s out "
      "unless %s on the wire",
      size, size == 1 ? "" : "s", size == 1 ? "it" : "them", size == 1 ? "it was" : "they were");
}

}  // namespace esm::cli
