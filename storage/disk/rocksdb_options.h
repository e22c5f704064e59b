// How RocksDB is tuned for a store that is written all the time and read once.
#pragma once

#include <cstdint>
#include <functional>

#include "absl/status/status.h"
#include "rocksdb/options.h"
#include "storage/runtime/store_options.h"

namespace esm::storage {

// Debian 12's RocksDB 7.8 cannot read the table files that later ones write by default.
inline constexpr uint32_t kTableFormatVersion = 5;

// `on_error` is told of failures in RocksDB's own threads.
rocksdb::Options RocksDbOptions(const StoreOptions& store,
                                std::function<void(const rocksdb::Status&)> on_error);

inline absl::Status FromRocksDb(const rocksdb::Status& status) {
  return status.ok() ? absl::OkStatus() : absl::UnavailableError(status.ToString());
}

}  // namespace esm::storage
