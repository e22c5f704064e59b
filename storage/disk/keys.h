// The keys of the database. "format" holds kFormat. Each write is a StoredChunk of record.proto,
// under "log/" and its number. The numbers have no gaps, and a later entry for an IMSI and APN
// replaces an earlier one. There is no key for each record, because nothing is looked up on disk,
// and sorting such keys took more CPU than deciding.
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
