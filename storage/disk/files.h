// Which files of a data directory make up its database.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace esm::storage {

// A table file that holds a whole state. While it is there, the database beside it is void.
inline constexpr char kReplacementFile[] = "replacement.sst";

// Each is a name within the directory.
struct DatabaseFiles {
  // Fails if one may not be read: a wrong owner is no damage.
  static absl::StatusOr<DatabaseFiles> List(const std::string& directory);

  bool empty() const { return all.empty() && !has_replacement; }

  std::vector<std::string> tables;
  std::vector<std::string> logs;
  std::vector<std::string> manifests;
  // Those above, and RocksDB's notes about them.
  std::vector<std::string> all;
  bool has_replacement = false;
};

}  // namespace esm::storage
