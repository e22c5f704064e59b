#include "storage/database.h"

#include <algorithm>
#include <atomic>
#include <charconv>
#include <filesystem>
#include <mutex>
#include <shared_mutex>
#include <utility>
#include <vector>

#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "rocksdb/db.h"
#include "rocksdb/utilities/checkpoint.h"
#include "storage/codec.h"
#include "storage/data_directory.h"
#include "storage/rocksdb_options.h"

namespace esm::storage {
namespace {

// Raise it for a change that an older release would misread. A new field is none.
constexpr int kFormat = 1;
constexpr char kFormatKey[] = "format";
constexpr std::string_view kChunkPrefix = "log/";
constexpr int kLargestKeptChunk = 50'000;

// Sixteen hexadecimal digits keep the keys in the order of their numbers.
std::string ChunkKey(uint64_t number) { return absl::StrFormat("%s%016x", kChunkPrefix, number); }

std::optional<uint64_t> ChunkNumber(std::string_view key) {
  if (!key.starts_with(kChunkPrefix)) return std::nullopt;
  uint64_t number = 0;
  const auto [end, error] =
      std::from_chars(key.data() + kChunkPrefix.size(), key.end(), number, 16);
  return error == std::errc() && end == key.end() ? std::optional(number) : std::nullopt;
}

absl::Status Convert(const rocksdb::Status& status) {
  return status.ok() ? absl::OkStatus() : absl::UnavailableError(status.ToString());
}

class RocksDatabase final : public Database {
 public:
  RocksDatabase(const StoreOptions& options, std::unique_ptr<DataDirectory> directory)
      : directory_(std::move(directory)),
        options_(RocksDbOptions(options, [this](const auto& error) { (void)Note(error); })) {}

  absl::Status Load(Contents& contents);
  absl::Status OpenForWriting();

  absl::Status Write(std::span<const Entry> entries,
                     const std::optional<std::string>& pool_progress, bool sync) override;
  void BeginRewrite() override;
  absl::Status FinishRewrite() override;
  absl::Status health() const override;
  absl::Status Reopen() override;
  absl::Status Backup(const std::string& directory) override;
  uint64_t size() const override { return size_; }
  void Compact() override;
  void StopCompacting() override;

 private:
  absl::Status Unreadable(const rocksdb::Status& error) const;
  absl::Status CheckFormat(rocksdb::DB& db) const;
  absl::Status ReadAll(rocksdb::DB& db, Contents& contents);
  bool ReadChunk(const rocksdb::Slice& value, Contents& contents);
  absl::Status Connect();
  rocksdb::WriteBatch& BatchWithChunk();
  absl::Status Apply(rocksdb::WriteBatch& batch, bool sync);
  absl::Status Note(const rocksdb::Status& result);

  const std::unique_ptr<DataDirectory> directory_;
  const rocksdb::Options options_;

  mutable std::mutex health_mutex_;
  absl::Status health_;

  // Reused, with the room that it has grown.
  v1::StoredChunk chunk_;
  std::string pool_progress_;
  uint64_t next_chunk_ = 0;
  std::atomic<uint64_t> first_chunk_ = 0;
  std::atomic<uint64_t> size_ = 0;
  uint64_t rewrite_first_chunk_ = 0;
  uint64_t size_before_rewrite_ = 0;
  std::atomic<uint64_t> compacted_before_ = 0;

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

absl::Status RocksDatabase::Load(Contents& contents) {
  if (!directory_->has_database()) return absl::OkStatus();
  rocksdb::DB* opened = nullptr;
  const rocksdb::Status status =
      rocksdb::DB::OpenForReadOnly(options_, directory_->path(), &opened);
  const std::unique_ptr<rocksdb::DB> db(opened);
  if (!status.ok()) return Unreadable(status);
  if (absl::Status format = CheckFormat(*db); !format.ok()) return format;
  return ReadAll(*db, contents);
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

// RocksDB accepts a manifest that was cut short, and deletes the files that it no longer names.
// The numbers of the chunks give that away.
absl::Status RocksDatabase::ReadAll(rocksdb::DB& db, Contents& contents) {
  rocksdb::ReadOptions options;
  options.readahead_size = 1 << 20;
  const std::unique_ptr<rocksdb::Iterator> row(db.NewIterator(options));
  uint64_t chunks = 0;
  for (row->SeekToFirst(); row->Valid(); row->Next()) {
    if (row->key() == kFormatKey) continue;
    const std::optional<uint64_t> number = ChunkNumber(row->key().ToStringView());
    if (!number || !ReadChunk(row->value(), contents)) {
      return directory_->Damaged("it holds an entry that esmd did not write");
    }
    next_chunk_ = *number + 1;
    ++chunks;
  }
  if (!row->status().ok()) return Unreadable(row->status());
  if (chunks != next_chunk_ - first_chunk_) return directory_->Damaged("some changes are missing");
  contents.pool_progress = pool_progress_;
  return absl::OkStatus();
}

bool RocksDatabase::ReadChunk(const rocksdb::Slice& value, Contents& contents) {
  if (!chunk_.ParseFromArray(value.data(), value.size())) return false;
  for (const v1::StoredEntry& stored : chunk_.entries()) {
    const std::optional<Entry> entry = Decode(stored);
    if (!entry) return false;
    contents.take_entry(*entry);
  }
  size_ += std::max(chunk_.entries_size(), 1);
  if (!chunk_.pool_progress().empty()) pool_progress_ = chunk_.pool_progress();
  if (chunk_.first_chunk() != 0) first_chunk_ = chunk_.first_chunk();
  chunk_.Clear();
  return true;
}

absl::Status RocksDatabase::OpenForWriting() {
  rocksdb::WriteBatch& batch = BatchWithChunk();
  if (next_chunk_ == 1) batch.Put(kFormatKey, std::to_string(kFormat));
  absl::Status status = Connect();
  if (status.ok()) return status;
  return absl::FailedPreconditionError(absl::StrFormat("cannot write to the data directory %s: %s",
                                                       directory_->path(), status.message()));
}

absl::Status RocksDatabase::Connect() {
  rocksdb::Options options = options_;
  options.create_if_missing = next_chunk_ == 1;
  rocksdb::DB* opened = nullptr;
  absl::Status status = Note(rocksdb::DB::Open(options, directory_->path(), &opened));
  db_.reset(opened);
  for (rocksdb::WriteBatch& batch : unsynced_) {
    if (status.ok()) status = Apply(batch, false);
  }
  rocksdb::WriteBatch nothing;
  return status.ok() ? Apply(nothing, true) : status;
}

absl::Status RocksDatabase::Reopen() {
  if (db_ != nullptr) db_->DisableManualCompaction();
  const std::lock_guard lock(db_mutex_);
  db_.reset();
  {
    const std::lock_guard health_lock(health_mutex_);
    health_ = absl::OkStatus();
  }
  return Connect();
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

// Takes chunk_, and leaves it empty.
rocksdb::WriteBatch& RocksDatabase::BatchWithChunk() {
  rocksdb::WriteBatch& batch = unsynced_.emplace_back();
  batch.Put(ChunkKey(next_chunk_++), chunk_.SerializeAsString());
  size_ += std::max(chunk_.entries_size(), 1);
  chunk_.Clear();
  if (chunk_.entries().Capacity() > kLargestKeptChunk) v1::StoredChunk().Swap(&chunk_);
  return batch;
}

// A sync is always part of a write: SyncWAL fails an assertion if a write has failed before it.
absl::Status RocksDatabase::Apply(rocksdb::WriteBatch& batch, bool sync) {
  rocksdb::WriteOptions options;
  options.sync = sync;
  const absl::Status status = Note(db_->Write(options, &batch));
  if (status.ok() && sync) unsynced_.clear();
  return status;
}

absl::Status RocksDatabase::Write(std::span<const Entry> entries,
                                  const std::optional<std::string>& pool_progress, bool sync) {
  if (entries.empty() && !pool_progress) {
    rocksdb::WriteBatch nothing;
    return Apply(nothing, sync);
  }
  for (const Entry& entry : entries) Encode(entry, *chunk_.add_entries());
  if (pool_progress) chunk_.set_pool_progress(pool_progress_ = *pool_progress);
  return Apply(BatchWithChunk(), sync);
}

void RocksDatabase::BeginRewrite() {
  rewrite_first_chunk_ = next_chunk_;
  size_before_rewrite_ = size_;
}

absl::Status RocksDatabase::FinishRewrite() {
  chunk_.set_pool_progress(pool_progress_);
  chunk_.set_first_chunk(rewrite_first_chunk_);
  rocksdb::WriteBatch& batch = BatchWithChunk();
  batch.DeleteRange(ChunkKey(first_chunk_), ChunkKey(rewrite_first_chunk_));
  const absl::Status status = Apply(batch, true);
  size_ -= size_before_rewrite_;
  first_chunk_ = rewrite_first_chunk_;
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
  const uint64_t first_chunk = first_chunk_;
  if (compacting_stopped_ || compacted_before_ == first_chunk || !health().ok()) return;
  const std::string last_deleted = ChunkKey(first_chunk - 1);
  const rocksdb::Slice end(last_deleted);
  rocksdb::CompactRangeOptions options;
  options.exclusive_manual_compaction = false;
  // A file that holds the deletion may have come to the last level without being merged.
  options.bottommost_level_compaction = rocksdb::BottommostLevelCompaction::kForceOptimized;
  // A failure of the disk also reaches the listener.
  if (db_->CompactRange(options, nullptr, &end).ok()) compacted_before_ = first_chunk;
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
