#include "storage/rocksdb_options.h"

#include <memory>
#include <utility>

#include "esm/v1/record.pb.h"
#include "rocksdb/compaction_filter.h"
#include "rocksdb/env.h"
#include "rocksdb/listener.h"
#include "rocksdb/memtablerep.h"
#include "rocksdb/table.h"

namespace esm::storage {
namespace {

class ExpiryFilter final : public rocksdb::CompactionFilter {
 public:
  explicit ExpiryFilter(absl::Time now) : now_ms_(absl::ToUnixMillis(now)) {}

  const char* Name() const override { return "esmd.Expiry"; }
  bool Filter(int, const rocksdb::Slice& key, const rocksdb::Slice& value, std::string*,
              bool*) const override {
    return !key.empty() && key[0] == kEntryPrefix &&
           stored_.ParseFromArray(value.data(), value.size()) && stored_.keep_until_ms() <= now_ms_;
  }

 private:
  int64_t now_ms_;
  // Each compaction has a filter of its own.
  mutable v1::StoredEntry stored_;
};

class ExpiryFilters final : public rocksdb::CompactionFilterFactory {
 public:
  explicit ExpiryFilters(std::function<absl::Time()> clock) : clock_(std::move(clock)) {}

  const char* Name() const override { return "esmd.Expiry"; }
  std::unique_ptr<rocksdb::CompactionFilter> CreateCompactionFilter(
      const rocksdb::CompactionFilter::Context&) override {
    return std::make_unique<ExpiryFilter>(clock_());
  }

 private:
  std::function<absl::Time()> clock_;
};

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
  // DataDirectory has refused a log with anything worse than a torn end.
  options.wal_recovery_mode = rocksdb::WALRecoveryMode::kPointInTimeRecovery;

  // Nothing is looked up, so the memtable need not be sorted until it is flushed.
  options.memtable_factory = std::make_shared<rocksdb::VectorRepFactory>();
  options.allow_concurrent_memtable_write = false;
  options.write_buffer_size = 16 << 20;
  options.max_write_buffer_number = 4;
  rocksdb::BlockBasedTableOptions table;
  table.no_block_cache = true;
  table.block_size = 64 << 10;
  options.table_factory.reset(rocksdb::NewBlockBasedTableFactory(table));
  options.compression = rocksdb::kNoCompression;

  // The style that rewrites least.
  options.compaction_style = rocksdb::kCompactionStyleUniversal;
  options.level0_file_num_compaction_trigger = 8;
  options.level0_slowdown_writes_trigger = 48;
  options.level0_stop_writes_trigger = 64;
  options.compaction_filter_factory = std::make_shared<ExpiryFilters>(store.clock);
  // A table file that reached the disk all at once would hold up the log's sync.
  options.bytes_per_sync = 1 << 20;
  options.max_manifest_file_size = 4 << 20;
  return options;
}

}  // namespace esm::storage
