// Tells a torn end of a RocksDB log from damage inside it. RocksDB cannot: each of its recovery
// modes either refuses some torn ends or drops what follows damage without a word.
#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

namespace esm::storage {

// The offset of the first bad record of a write-ahead log or manifest, if a good one follows it.
std::optional<size_t> FindLogDamage(std::string_view log);

}  // namespace esm::storage
