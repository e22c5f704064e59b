#include "storage/disk/database.h"

#include <algorithm>
#include <atomic>
#include <filesystem>
#include <mutex>
#include <shared_mutex>
#include <utility>
#include <vector>

#include "absl/strings/str_format.h"
#include "rocksdb/db.h"
#include "rocksdb/utilities/checkpoint.h"
#include "storage/disk/data_directory.h"
#include "storage/disk/files.h"
#include "storage/disk/keys.h"
#include "storage/disk/replacement.h"
#include "storage/disk/rocksdb_options.h"
#include "storage/disk/salvage.h"
#include "storage/entry/codec.h"

namespace esm::storage {
namespace {

constexpr int kLargestKeptChunk = 50'000;

class RocksDatabase final : public Database {
 public:
  RocksDatabase(const StoreOptions& options, std::unique_ptr<DataDirectory> directory)
      : directory_(std::move(directory)),
        aside_(directory_->NewFolderName("damaged", options.clock())),
        options_(RocksDbOptions(options, [this](const auto& error) { (void)Note(error); })) {}

  absl::Status Load(Contents& contents);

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
  absl::Status ReadSound(const Survey& survey, Contents& contents);
  absl::Status ReadDamaged(std::string_view how, Contents& contents);
  bool TakeChunk(const v1::StoredChunk& chunk, Contents& contents);
  absl::Status Repair();
  void DeleteOldLogs(const std::vector<std::string>& names) const;
  absl::Status Connect();
  rocksdb::WriteBatch& BatchWithChunk();
  absl::Status Apply(rocksdb::WriteBatch& batch, bool sync);
  absl::Status Note(const absl::Status& result);
  absl::Status Note(const rocksdb::Status& result) { return Note(FromRocksDb(result)); }

  const std::unique_ptr<DataDirectory> directory_;
  // The folder for damaged files.
  const std::string aside_;
  const rocksdb::Options options_;
  bool needs_repair_ = false;
  // It has been open for writing in this run.
  bool started_ = false;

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

absl::Status RocksDatabase::Load(Contents& contents) {
  const absl::StatusOr<DatabaseFiles> files = DatabaseFiles::List(directory_->path());
  if (!files.ok()) return files.status();
  if (files->empty()) return absl::OkStatus();
  if (files->has_replacement) return ReadDamaged("", contents);

  const Survey survey = Survey::Of(directory_->path(), *files);
  if (const absl::Status sound = ReadSound(survey, contents); !sound.ok()) {
    return ReadDamaged(std::string(sound.message()), contents);
  }
  contents.pool_progress = pool_progress_;
  if (survey.torn_bytes == 0) return absl::OkStatus();
  contents.loss = absl::StrFormat(
      "the log in %s ends in %d bytes that cannot be read, and the changes in them are lost",
      directory_->path(), survey.torn_bytes);
  if (directory_->KeepAside(survey.torn_logs, aside_).ok()) {
    contents.loss += ". The file is kept in " + aside_;
  }
  return absl::OkStatus();
}

// The usual way, through RocksDB. It fails unless that gives every chunk that is in the files.
absl::Status RocksDatabase::ReadSound(const Survey& survey, Contents& contents) {
  if (!survey.unsafe_file.empty()) return absl::DataLossError(survey.unsafe_file + " is corrupt");
  rocksdb::DB* opened = nullptr;
  const rocksdb::Status status =
      rocksdb::DB::OpenForReadOnly(options_, directory_->path(), &opened);
  const std::unique_ptr<rocksdb::DB> db(opened);
  if (!status.ok()) return FromRocksDb(status);
  std::string format;
  if (!db->Get({}, kFormatKey, &format).ok() || format != std::to_string(kFormat)) {
    return absl::DataLossError("its format version cannot be read");
  }

  rocksdb::ReadOptions options;
  options.readahead_size = 1 << 20;
  const std::unique_ptr<rocksdb::Iterator> row(db->NewIterator(options));
  v1::StoredChunk chunk;
  uint64_t chunks = 0;
  for (row->SeekToFirst(); row->Valid(); row->Next()) {
    if (row->key() == kFormatKey) continue;
    const std::optional<uint64_t> number = ChunkNumber(row->key().ToStringView());
    if (!number || !chunk.ParseFromArray(row->value().data(), row->value().size()) ||
        !TakeChunk(chunk, contents)) {
      return absl::DataLossError("it holds an entry that esmd did not write");
    }
    next_chunk_ = *number + 1;
    ++chunks;
  }
  if (!row->status().ok()) return FromRocksDb(row->status());
  // RocksDB accepts a manifest that was cut short, and would delete the files that it lacks.
  const bool complete = chunks == next_chunk_ - first_chunk_ && next_chunk_ >= survey.chunks_end;
  return complete ? absl::OkStatus() : absl::DataLossError("some changes are out of place");
}

// `how` is empty for a repair or a restore that was cut short.
absl::Status RocksDatabase::ReadDamaged(std::string_view how, Contents& contents) {
  size_ = 0;
  const absl::StatusOr<Salvaged> salvaged = Salvage(
      directory_->path(), [&](const v1::StoredChunk& chunk) { TakeChunk(chunk, contents); });
  if (!salvaged.ok()) return salvaged.status();
  needs_repair_ = true;
  pool_progress_.clear();
  if (how.empty() && salvaged->whole()) return absl::OkStatus();
  contents.loss = absl::StrFormat(
      "the data directory %s was damaged%s: %s. Its files are kept in %s", directory_->path(),
      salvaged->faults.empty() ? absl::StrFormat(" (%s)", how) : "", salvaged->Describe(), aside_);
  return absl::OkStatus();
}

bool RocksDatabase::TakeChunk(const v1::StoredChunk& chunk, Contents& contents) {
  for (const v1::StoredEntry& stored : chunk.entries()) {
    const std::optional<Entry> entry = Decode(stored);
    if (!entry) return false;
    contents.take_entry(*entry);
  }
  size_ += std::max(chunk.entries_size(), 1);
  if (!chunk.pool_progress().empty()) pool_progress_ = chunk.pool_progress();
  if (chunk.first_chunk() != 0) first_chunk_ = chunk.first_chunk();
  return true;
}

// Even a replacement that is there is written again, since it too may be damaged.
absl::Status RocksDatabase::Repair() {
  absl::Status status = WriteReplacement(directory_->path(), *directory_, aside_, options_);
  if (!status.ok()) return status;
  const absl::StatusOr<uint64_t> chunks = AdoptReplacement(*directory_, options_);
  if (!chunks.ok()) return chunks.status();
  first_chunk_ = 0;
  next_chunk_ = *chunks;
  needs_repair_ = false;
  return absl::OkStatus();
}

// Opening has moved their writes to a table file and deleted them, unless they had no whole write.
// One that is left with a torn first write would fail every backup.
void RocksDatabase::DeleteOldLogs(const std::vector<std::string>& names) const {
  for (const std::string& name : names) {
    options_.env->DeleteFile(directory_->path() + "/" + name).PermitUncheckedError();
  }
}

absl::Status RocksDatabase::Connect() {
  if (needs_repair_) {
    if (absl::Status status = Note(Repair()); !status.ok()) return status;
  }
  const absl::StatusOr<DatabaseFiles> before = DatabaseFiles::List(directory_->path());
  if (!before.ok()) return Note(before.status());
  rocksdb::Options options = options_;
  options.create_if_missing = next_chunk_ == 0;
  rocksdb::DB* opened = nullptr;
  const rocksdb::Status result = rocksdb::DB::Open(options, directory_->path(), &opened);
  db_.reset(opened);
  if (result.ok()) DeleteOldLogs(before->logs);
  if (!started_ && result.ok()) {
    rocksdb::WriteBatch& batch = BatchWithChunk();
    if (next_chunk_ == 1) batch.Put(kFormatKey, std::to_string(kFormat));
    started_ = true;
  }
  // Opening for writing checks more than opening for reading.
  needs_repair_ = !started_ && (result.IsCorruption() || result.IsInvalidArgument());
  absl::Status status = Note(result);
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

absl::Status RocksDatabase::Note(const absl::Status& result) {
  if (result.ok()) return absl::OkStatus();
  const std::lock_guard lock(health_mutex_);
  health_.Update(result);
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
  database->Reopen().IgnoreError();
  return database;
}

}  // namespace esm::storage
