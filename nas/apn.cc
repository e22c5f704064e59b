#include "nas/apn.h"

#include <algorithm>
#include <cstdint>

#include "absl/strings/ascii.h"

namespace esm::nas {
namespace {

// Empty unless the lengths add up.
std::string JoinLabels(std::string_view value) {
  std::string text(value.substr(1));
  size_t position = 0;
  while (position < value.size()) {
    const size_t length = static_cast<uint8_t>(value[position]);
    if (length == 0) return {};
    if (position > 0) text[position - 1] = '.';
    position += length + 1;
  }
  return position == value.size() ? text : std::string();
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
         std::all_of(text.begin(), text.end(), [](char c) { return c >= ' ' && c <= '~'; });
}

std::string ReadApn(std::string_view value) {
  // TS 24.007 11.4.2: the excess of an over-long IE is dropped.
  value = value.substr(0, kMaxApnSize + 1);
  // Some devices close the name with a zero, as DNS does.
  if (value.ends_with('\0')) value.remove_suffix(1);
  if (value.empty()) return {};
  if (std::string text = JoinLabels(value); IsReadableApn(text)) return text;
  // Others send the dotted text itself.
  return IsReadableApn(value) ? std::string(value) : std::string();
}

std::string NormalizeApn(std::string_view text) {
  std::string apn(text);
  absl::AsciiStrToLower(&apn);
  // TS 23.003 9.1.2 and 19.4.2.2. A two-digit MNC should be padded, but is easily typed without.
  for (const std::string_view identifier :
       {".mnc###.mcc###.gprs", ".apn.epc.mnc###.mcc###.3gppnetwork.org", ".mnc##.mcc###.gprs"}) {
    if (RemoveSuffix(apn, identifier)) break;
  }
  return apn;
}

}  // namespace esm::nas
