#include "storage/database.h"

#include <atomic>
#include <filesystem>
#include <mutex>
#include <shared_mutex>
#include <utility>
#include <vector>

#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "rocksdb/db.h"
#include "rocksdb/utilities/checkpoint.h"
#include "rocksdb/wal_filter.h"
#include "storage/codec.h"
#include "storage/data_directory.h"
#include "storage/rocksdb_options.h"

namespace esm::storage {
namespace {

// Raise it for a change that an older release would misread. A new field is none.
constexpr int kFormat = 1;
constexpr char kFormatKey[] = "format";
constexpr char kPoolProgressKey[] = "pool";
// The prefix and the subject, most significant byte first. The APN follows.
constexpr size_t kEntryKeyHead = 1 + sizeof(Subject);

void EncodeKey(const Entry& entry, std::string& key) {
  key.assign(1, kEntryPrefix);
  for (int shift = 56; shift >= 0; shift -= 8) key += static_cast<char>(entry.subject >> shift);
  key += entry.apn;
}

std::optional<Entry> DecodeEntry(std::string_view key, std::string_view value,
                                 v1::StoredEntry& stored) {
  if (key.size() < kEntryKeyHead || key[0] != kEntryPrefix) return std::nullopt;
  if (!stored.ParseFromArray(value.data(), value.size())) return std::nullopt;
  Subject subject = 0;
  for (size_t i = 1; i < kEntryKeyHead; ++i) subject = subject << 8 | static_cast<uint8_t>(key[i]);
  return Decode(subject, key.substr(kEntryKeyHead), stored);
}

absl::Status Convert(const rocksdb::Status& status) {
  return status.ok() ? absl::OkStatus() : absl::UnavailableError(status.ToString());
}

// Notes the sequence number that the logs start with, and keeps them from being replayed.
class LogStart final : public rocksdb::WalFilter {
 public:
  const char* Name() const override { return "esmd.LogStart"; }
  WalProcessingOption LogRecordFound(unsigned long long, const std::string&,
                                     const rocksdb::WriteBatch& batch, rocksdb::WriteBatch*,
                                     bool*) override {
    // A batch starts with its sequence number, least significant byte first.
    for (size_t i = sizeof sequence; i-- > 0;) {
      sequence = sequence << 8 | static_cast<uint8_t>(batch.Data()[i]);
    }
    return WalProcessingOption::kStopReplay;
  }

  uint64_t sequence = 0;
};

class RocksDatabase final : public Database {
 public:
  RocksDatabase(const StoreOptions& options, std::unique_ptr<DataDirectory> directory)
      : directory_(std::move(directory)),
        options_(RocksDbOptions(options, [this](const auto& error) { (void)Note(error); })) {}

  absl::Status Load(Contents& contents) const;
  absl::Status OpenForWriting();

  absl::Status Write(std::span<const Entry> entries,
                     const std::optional<std::string>& pool_progress, bool sync) override;
  absl::Status health() const override;
  absl::Status Reopen() override;
  absl::Status Backup(const std::string& directory) override;
  void Compact() override;
  void StopCompacting() override;

 private:
  absl::Status Unreadable(const rocksdb::Status& error) const;
  absl::StatusOr<std::unique_ptr<rocksdb::DB>> OpenForReading(rocksdb::WalFilter* filter) const;
  absl::Status CheckNothingIsMissing() const;
  absl::Status CheckFormat(rocksdb::DB& db) const;
  absl::Status ReadAll(rocksdb::DB& db, Contents& contents) const;
  absl::Status Connect(bool create);
  absl::Status Note(const rocksdb::Status& result);

  const std::unique_ptr<DataDirectory> directory_;
  const rocksdb::Options options_;

  mutable std::mutex health_mutex_;
  absl::Status health_;

  // After a failed sync the kernel may have dropped any of these.
  std::vector<rocksdb::WriteBatch> unsynced_;

  std::atomic<bool> compacting_stopped_ = false;
  // Only the writing thread changes db_, so it reads it without the lock.
  std::shared_mutex db_mutex_;
  std::unique_ptr<rocksdb::DB> db_;
};

absl::Status RocksDatabase::Unreadable(const rocksdb::Status& error) const {
  if (error.IsCorruption() || error.IsNotFound() || error.IsPathNotFound()) {
    return directory_->Damaged(error.ToString());
  }
  return absl::FailedPreconditionError(absl::StrFormat(
      "cannot read the data directory %s (%s). Nothing was deleted. Check the disk and who owns "
      "the files, or restore a backup",
      directory_->path(), error.ToString()));
}

absl::Status RocksDatabase::Load(Contents& contents) const {
  if (!directory_->has_database()) return absl::OkStatus();
  if (absl::Status status = CheckNothingIsMissing(); !status.ok()) return status;
  const absl::StatusOr<std::unique_ptr<rocksdb::DB>> db = OpenForReading(nullptr);
  if (!db.ok()) return db.status();
  if (absl::Status status = CheckFormat(**db); !status.ok()) return status;
  return ReadAll(**db, contents);
}

absl::StatusOr<std::unique_ptr<rocksdb::DB>> RocksDatabase::OpenForReading(
    rocksdb::WalFilter* filter) const {
  rocksdb::Options options = options_;
  options.wal_filter = filter;
  rocksdb::DB* opened = nullptr;
  const rocksdb::Status status = rocksdb::DB::OpenForReadOnly(options, directory_->path(), &opened);
  if (!status.ok()) return Unreadable(status);
  return std::unique_ptr<rocksdb::DB>(opened);
}

// RocksDB accepts a manifest that was cut short, and deletes the files that it no longer names.
absl::Status RocksDatabase::CheckNothingIsMissing() const {
  LogStart log_start;
  const absl::StatusOr<std::unique_ptr<rocksdb::DB>> db = OpenForReading(&log_start);
  if (!db.ok()) return db.status();
  if (log_start.sequence <= (*db)->GetLatestSequenceNumber() + 1) return absl::OkStatus();
  return directory_->Damaged("changes are missing between the manifest and the log");
}

absl::Status RocksDatabase::CheckFormat(rocksdb::DB& db) const {
  std::string text;
  const rocksdb::Status status = db.Get({}, kFormatKey, &text);
  if (status.IsNotFound()) {
    const bool never_written = db.GetLatestSequenceNumber() == 0 && !directory_->has_tables();
    return never_written ? absl::OkStatus() : directory_->Damaged("it has no format version");
  }
  if (!status.ok()) return Unreadable(status);
  int format = 0;
  if (!absl::SimpleAtoi(text, &format) || format < 1) {
    return directory_->Damaged("its format version is no number");
  }
  if (format <= kFormat) return absl::OkStatus();
  return absl::FailedPreconditionError(absl::StrFormat(
      "the data directory %s has format %d, and this esmd reads up to format %d. Nothing was "
      "deleted. Run the newer esmd that wrote it, or restore a backup from before the upgrade",
      directory_->path(), format, kFormat));
}

absl::Status RocksDatabase::ReadAll(rocksdb::DB& db, Contents& contents) const {
  rocksdb::ReadOptions options;
  options.readahead_size = 1 << 20;
  const std::unique_ptr<rocksdb::Iterator> row(db.NewIterator(options));
  v1::StoredEntry stored;
  for (row->SeekToFirst(); row->Valid(); row->Next()) {
    const std::string_view key = row->key().ToStringView();
    if (const std::optional<Entry> entry = DecodeEntry(key, row->value().ToStringView(), stored)) {
      contents.take_entry(*entry);
    } else if (key == kPoolProgressKey) {
      contents.pool_progress = row->value().ToString();
    } else if (key != kFormatKey) {
      return directory_->Damaged("it holds an entry that esmd did not write");
    }
  }
  return row->status().ok() ? absl::OkStatus() : Unreadable(row->status());
}

absl::Status RocksDatabase::OpenForWriting() {
  const absl::Status status = Connect(!directory_->has_database());
  if (status.ok()) return status;
  return absl::FailedPreconditionError(absl::StrFormat("cannot write to the data directory %s: %s",
                                                       directory_->path(), status.message()));
}

absl::Status RocksDatabase::Connect(bool create) {
  rocksdb::Options options = options_;
  options.create_if_missing = create;
  rocksdb::DB* opened = nullptr;
  rocksdb::Status status = rocksdb::DB::Open(options, directory_->path(), &opened);
  db_.reset(opened);
  for (rocksdb::WriteBatch& batch : unsynced_) {
    if (status.ok()) status = db_->Write({}, &batch);
  }
  rocksdb::WriteOptions synced;
  synced.sync = true;
  if (status.ok()) status = db_->Put(synced, kFormatKey, std::to_string(kFormat));
  if (status.ok()) unsynced_.clear();
  return Note(status);
}

absl::Status RocksDatabase::Reopen() {
  if (db_ != nullptr) db_->DisableManualCompaction();
  const std::lock_guard lock(db_mutex_);
  db_.reset();
  {
    const std::lock_guard health_lock(health_mutex_);
    health_ = absl::OkStatus();
  }
  return Connect(false);
}

absl::Status RocksDatabase::Note(const rocksdb::Status& result) {
  if (result.ok()) return absl::OkStatus();
  const std::lock_guard lock(health_mutex_);
  health_.Update(Convert(result));
  return health_;
}

absl::Status RocksDatabase::health() const {
  const std::lock_guard lock(health_mutex_);
  return health_;
}

// A sync is always part of a write: SyncWAL fails an assertion if a write has failed before it.
absl::Status RocksDatabase::Write(std::span<const Entry> entries,
                                  const std::optional<std::string>& pool_progress, bool sync) {
  constexpr size_t kUsualEntrySize = 64;
  rocksdb::WriteBatch& batch = unsynced_.emplace_back(entries.size() * kUsualEntrySize);
  std::string key;
  std::string value;
  v1::StoredEntry stored;
  for (const Entry& entry : entries) {
    EncodeKey(entry, key);
    Encode(entry, stored);
    stored.SerializeToString(&value);
    batch.Put(key, value);
  }
  if (pool_progress) batch.Put(kPoolProgressKey, *pool_progress);

  rocksdb::WriteOptions options;
  options.sync = sync;
  const absl::Status status = Note(db_->Write(options, &batch));
  if (status.ok() && sync) unsynced_.clear();
  return status;
}

absl::Status RocksDatabase::Backup(const std::string& directory) {
  const std::filesystem::path path = (std::filesystem::path(directory) / "").parent_path();
  if (!path.is_absolute() || directory.find('\0') != std::string::npos) {
    return absl::InvalidArgumentError(absl::StrFormat("%s is not an absolute path", directory));
  }
  // RocksDB builds the copy under the second name, and would empty a directory that has it.
  std::error_code error;
  for (const std::string& taken : {path.string(), path.string() + ".tmp"}) {
    if (std::filesystem::exists(std::filesystem::symlink_status(taken, error))) {
      return absl::AlreadyExistsError(absl::StrFormat("%s already exists", taken));
    }
  }

  const std::shared_lock lock(db_mutex_);
  if (absl::Status status = health(); !status.ok()) return status;
  rocksdb::Checkpoint* created = nullptr;
  rocksdb::Status status = rocksdb::Checkpoint::Create(db_.get(), &created);
  const std::unique_ptr<rocksdb::Checkpoint> checkpoint(created);
  if (status.ok()) status = checkpoint->CreateCheckpoint(path);
  if (!status.ok()) {
    return absl::FailedPreconditionError(
        absl::StrFormat("cannot write the backup %s: %s", directory, status.ToString()));
  }
  std::filesystem::permissions(path, std::filesystem::perms::owner_all, error);
  return absl::OkStatus();
}

void RocksDatabase::Compact() {
  const std::shared_lock lock(db_mutex_);
  if (compacting_stopped_ || !health().ok()) return;
  rocksdb::CompactRangeOptions options;
  options.exclusive_manual_compaction = false;
  // A failure of the disk reaches the listener.
  db_->CompactRange(options, nullptr, nullptr).PermitUncheckedError();
}

void RocksDatabase::StopCompacting() {
  compacting_stopped_ = true;
  const std::shared_lock lock(db_mutex_);
  if (db_ != nullptr) db_->DisableManualCompaction();
}

}  // namespace

absl::StatusOr<std::unique_ptr<Database>> Database::Open(const StoreOptions& options,
                                                         Contents& contents) {
  auto directory = DataDirectory::Lock(options.directory);
  if (!directory.ok()) return directory.status();
  auto database = std::make_unique<RocksDatabase>(options, *std::move(directory));
  if (absl::Status status = database->Load(contents); !status.ok()) return status;
  if (absl::Status status = database->OpenForWriting(); !status.ok()) return status;
  return database;
}

}  // namespace esm::storage
