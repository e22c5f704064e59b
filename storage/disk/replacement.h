// Gives a data directory a new database, for a repair or a restore. Wherever it is cut short, the
// directory holds either the old state or the new one, and the next start finishes the work.
#pragma once

#include <cstdint>
#include <string>

#include "absl/status/statusor.h"
#include "rocksdb/options.h"
#include "storage/disk/data_directory.h"

namespace esm::storage {

// Writes all that can be read in `source`, which may be `target` itself, as the target's
// replacement file. The target's database is kept in the folder `aside`.
absl::Status WriteReplacement(const std::string& source, const DataDirectory& target,
                              const std::string& aside, const rocksdb::Options& options);

// Makes a database of the replacement file. Gives the number of its chunks, which start at zero.
absl::StatusOr<uint64_t> AdoptReplacement(const DataDirectory& directory, rocksdb::Options options);

}  // namespace esm::storage
