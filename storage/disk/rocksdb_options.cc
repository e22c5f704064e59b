#include "storage/disk/rocksdb_options.h"

#include <memory>
#include <utility>

#include "rocksdb/env.h"
#include "rocksdb/listener.h"
#include "rocksdb/table.h"

namespace esm::storage {
namespace {

class ErrorListener final : public rocksdb::EventListener {
 public:
  explicit ErrorListener(std::function<void(const rocksdb::Status&)> on_error)
      : on_error_(std::move(on_error)) {}

  void OnBackgroundError(rocksdb::BackgroundErrorReason, rocksdb::Status* error) override {
    on_error_(*error);
  }
  // RocksDB resumes after some errors only. Reopening mends them all, so it is the one way back.
  void OnErrorRecoveryBegin(rocksdb::BackgroundErrorReason, rocksdb::Status,
                            bool* auto_recovery) override {
    *auto_recovery = false;
  }

 private:
  std::function<void(const rocksdb::Status&)> on_error_;
};

// RocksDB's own LOG file fails an assertion, which Debian's build keeps, on a full disk.
class NoLog final : public rocksdb::Logger {
 public:
  using Logger::Logv;
  void Logv(const char*, va_list) override {}
};

}  // namespace

rocksdb::Options RocksDbOptions(const StoreOptions& store,
                                std::function<void(const rocksdb::Status&)> on_error) {
  rocksdb::Options options;
  if (store.env != nullptr) options.env = store.env;
  options.info_log = std::make_shared<NoLog>();
  options.stats_dump_period_sec = 0;
  options.stats_persist_period_sec = 0;
  options.listeners.push_back(std::make_shared<ErrorListener>(std::move(on_error)));
  options.max_bgerror_resume_count = 0;
  // A log with anything worse than a torn end has been salvaged before RocksDB sees it.
  options.wal_recovery_mode = rocksdb::WALRecoveryMode::kPointInTimeRecovery;
  // The database deletes the logs that it finds at an opening.
  options.avoid_flush_during_recovery = false;

  // Nothing is looked up, and keys only grow: files move down the levels without being rewritten.
  options.write_buffer_size = 8 << 20;
  options.max_write_buffer_number = 6;
  rocksdb::BlockBasedTableOptions table;
  table.no_block_cache = true;
  table.block_size = 64 << 10;
  table.format_version = kTableFormatVersion;
  options.table_factory.reset(rocksdb::NewBlockBasedTableFactory(table));
  options.compression = rocksdb::kNoCompression;

  // A table file that reached the disk all at once would hold up the log's sync.
  options.bytes_per_sync = 1 << 20;
  options.max_manifest_file_size = 4 << 20;
  return options;
}

}  // namespace esm::storage
