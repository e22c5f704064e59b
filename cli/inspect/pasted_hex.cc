#include "cli/inspect/pasted_hex.h"

#include <algorithm>
#include <iostream>
#include <iterator>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "cli/inspect/hex_dump.h"
#include "nas/hex.h"
#include "nas/padding.h"

namespace esm::cli {
namespace {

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
