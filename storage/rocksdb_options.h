// How RocksDB is tuned for a store that is written all the time and read once.
#pragma once

#include <functional>

#include "rocksdb/options.h"
#include "storage/options.h"

namespace esm::storage {

// `on_error` is told of failures in RocksDB's own threads.
rocksdb::Options RocksDbOptions(const StoreOptions& store,
                                std::function<void(const rocksdb::Status&)> on_error);

}  // namespace esm::storage
