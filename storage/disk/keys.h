// The keys of the database. docs/storage.md describes them.
#pragma once

#include <charconv>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "absl/strings/str_format.h"

namespace esm::storage {

// Raise it for a change that an older release would misread. A new field is none.
inline constexpr int kFormat = 1;
inline constexpr char kFormatKey[] = "format";
inline constexpr std::string_view kChunkPrefix = "log/";

// Sixteen hexadecimal digits keep the keys in the order of their numbers.
inline std::string ChunkKey(uint64_t number) {
  return absl::StrFormat("%s%016x", kChunkPrefix, number);
}

inline std::optional<uint64_t> ChunkNumber(std::string_view key) {
  if (!key.starts_with(kChunkPrefix)) return std::nullopt;
  uint64_t number = 0;
  const auto [end, error] =
      std::from_chars(key.data() + kChunkPrefix.size(), key.end(), number, 16);
  return error == std::errc() && end == key.end() ? std::optional(number) : std::nullopt;
}

}  // namespace esm::storage
