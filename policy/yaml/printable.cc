#include "policy/yaml/printable.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <optional>
#include <utility>

#include "absl/strings/str_format.h"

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

struct Character {
  uint32_t point;
  size_t size;
};

// RFC 3629.
std::optional<Character> FirstCharacter(std::string_view text) {
  constexpr auto kLeastOfSize = std::to_array<uint32_t>({0, 0, 0x80, 0x800, 0x10000});
  const auto first = static_cast<uint8_t>(text.front());
  const size_t size = std::countl_one(first);
  if (size == 0) return Character{first, 1};
  if (size == 1 || size > 4 || text.size() < size) return std::nullopt;
  uint32_t point = first & (0x7F >> size);
  for (const uint8_t next : text.substr(1, size - 1)) {
    if (std::countl_one(next) != 1) return std::nullopt;
    point = point << 6 | (next & 0x3F);
  }
  const bool surrogate = point >= 0xD800 && point <= 0xDFFF;
  if (point < kLeastOfSize[size] || point > 0x10FFFF || surrogate) return std::nullopt;
  return Character{point, size};
}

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
