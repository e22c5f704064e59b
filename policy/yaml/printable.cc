#include "policy/yaml/printable.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <utility>

#include "absl/strings/str_format.h"
#include "policy/yaml/text.h"

namespace esm::policy {
namespace {

// Unicode's controls, its spaces and separators other than U+0020, and its "default ignorable" code
// points other than the variation selectors.
constexpr auto kUnseen = std::to_array<std::pair<uint32_t, uint32_t>>({
    {0x0000, 0x001F}, {0x007F, 0x00A0}, {0x00AD, 0x00AD},   {0x034F, 0x034F},   {0x061C, 0x061C},
    {0x115F, 0x1160}, {0x1680, 0x1680}, {0x17B4, 0x17B5},   {0x180E, 0x180E},   {0x2000, 0x200F},
    {0x2028, 0x202F}, {0x205F, 0x206F}, {0x3000, 0x3000},   {0x3164, 0x3164},   {0xFEFF, 0xFEFF},
    {0xFFA0, 0xFFA0}, {0xFFF0, 0xFFFB}, {0x1BCA0, 0x1BCA3}, {0x1D173, 0x1D17A}, {0xE0000, 0xE007F},
});

bool IsUnseen(uint32_t point) {
  return std::ranges::any_of(kUnseen, [point](const auto& range) {
    return point >= range.first && point <= range.second;
  });
}

}  // namespace

std::string Printable(std::string_view text) {
  if (std::ranges::all_of(text, [](char c) { return c >= ' ' && c <= '~'; })) {
    return std::string(text);
  }
  std::string printable;
  while (!text.empty()) {
    const std::optional<Character> next = FirstCharacter(text);
    const size_t size = next ? next->size : 1;
    // Persian, the scripts of India and emoji need the two joiners within a word.
    const bool joins = next && (next->point == 0x200C || next->point == 0x200D) &&
                       !printable.empty() && static_cast<uint8_t>(printable.back()) >= 0x80;
    if (joins || (next && !IsUnseen(next->point))) {
      printable += text.substr(0, size);
    } else if (size == 1) {
      absl::StrAppendFormat(&printable, "\\x%02x", static_cast<uint8_t>(text.front()));
    } else if (size < 4) {
      absl::StrAppendFormat(&printable, "\\u%04x", next->point);
    } else {
      absl::StrAppendFormat(&printable, "\\U%08x", next->point);
    }
    text.remove_prefix(size);
  }
  return printable;
}

std::string ShowName(std::string_view name) {
  constexpr std::string_view kSpace = "\\x20";
  std::string shown = Printable(name);
  if (shown.ends_with(' ')) shown.replace(shown.size() - 1, 1, kSpace);
  if (shown.starts_with(' ')) shown.replace(0, 1, kSpace);
  return shown;
}

}  // namespace esm::policy
