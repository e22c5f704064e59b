// What can be done with a data directory or a backup that no server is using.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "storage/store/store.h"

namespace esm::storage {

struct StoredRecords {
  // By IMSI and then APN.
  std::vector<ListedRecord> records;
  // Empty if all could be read.
  std::string damage;
};

// The records that a server would have if it started now. Changes nothing.
absl::StatusOr<StoredRecords> ReadRecords(const std::string& directory, const Selector& selector,
                                          absl::Time now);

struct Restored {
  // The time of the backup's latest change. The infinite past if it has none.
  absl::Time latest_change;
  // Where the state that it replaced is now. Empty if there was none.
  std::string aside;
  // Empty if all of the backup could be read.
  std::string damage;
};

// Gives `directory` the state of `backup`, which stays as it is. Nothing is deleted.
absl::StatusOr<Restored> Restore(const std::string& backup, const std::string& directory);

}  // namespace esm::storage
