// Reads a RocksDB log past any damage. RocksDB's own recovery modes refuse such a log, or drop a
// part of it without a word.
#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <string_view>

namespace esm::storage {

struct LogDamage {
  // Those that belong to no whole record.
  size_t bytes = 0;
  // Something good follows them, so this is more than a torn end.
  bool inside = false;
};

// Gives each whole record of a write-ahead log or a manifest, in order.
LogDamage ReadLog(std::string_view log, const std::function<void(const std::string&)>& take);

}  // namespace esm::storage
