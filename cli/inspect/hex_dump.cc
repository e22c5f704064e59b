#include "cli/inspect/hex_dump.h"

#include <algorithm>
#include <charconv>
#include <optional>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "nas/hex.h"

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

}  // namespace

bool IsHexDump(std::string_view text) {
  TakeGap(text);
  const std::string_view word = FirstWord(text);
  const std::optional<size_t> offset = ReadOffset(word);
  text.remove_prefix(word.size());
  TakeGap(text);
  return offset && *offset % 16 == 0 && (word.starts_with("00") || word.starts_with("0x00")) &&
         !text.empty();
}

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

}  // namespace esm::cli
