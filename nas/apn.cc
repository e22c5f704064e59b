#include "nas/apn.h"

#include <algorithm>
#include <array>
#include <cstdint>

#include "absl/strings/ascii.h"

namespace esm::nas {
namespace {

// `text` is `value` without its first length. Puts dots for the others, and says if they add up.
bool JoinLabels(std::string_view value, std::string& text) {
  size_t position = 0;
  while (position < value.size()) {
    const size_t length = static_cast<uint8_t>(value[position]);
    if (length == 0) return false;
    if (position > 0) text[position - 1] = '.';
    position += length + 1;
  }
  return position == value.size();
}

// '#' in `pattern` stands for a digit.
bool RemoveSuffix(std::string& text, std::string_view pattern) {
  if (text.size() <= pattern.size()) return false;
  const bool matches =
      std::equal(pattern.rbegin(), pattern.rend(), text.rbegin(), [](char wanted, char found) {
        return wanted == '#' ? absl::ascii_isdigit(found) : wanted == found;
      });
  if (matches) text.resize(text.size() - pattern.size());
  return matches;
}

}  // namespace

bool IsReadableApn(std::string_view text) {
  return !text.empty() && text.size() <= kMaxApnSize &&
         std::ranges::all_of(text, [](char c) { return c >= ' ' && c <= '~'; });
}

std::string ReadApn(std::string_view value) {
  // TS 24.007 11.4.2: the excess of an over-long IE is dropped.
  value = value.substr(0, kMaxApnSize + 1);
  // Some devices close the name with a zero, as DNS does.
  if (value.ends_with('\0')) value.remove_suffix(1);
  std::string text(value.substr(value.empty() ? 0 : 1));
  // Others send the dotted text itself.
  if (!JoinLabels(value, text) || !IsReadableApn(text)) text = IsReadableApn(value) ? value : "";
  return text;
}

std::string NormalizeApn(std::string_view text) {
  std::string apn(text);
  for (char& c : apn) c = absl::ascii_tolower(c);
  // TS 23.003 9.1.2 and 19.4.2.2. A two-digit MNC should be padded, but is easily typed without.
  static constexpr std::array<std::string_view, 3> kOperatorIdentifiers = {
      ".mnc###.mcc###.gprs", ".apn.epc.mnc###.mcc###.3gppnetwork.org", ".mnc##.mcc###.gprs"};
  for (const std::string_view identifier : kOperatorIdentifiers) {
    if (RemoveSuffix(apn, identifier)) break;
  }
  return apn;
}

}  // namespace esm::nas
