#include "storage/disk/replacement.h"

#include <filesystem>
#include <memory>
#include <system_error>

#include "rocksdb/db.h"
#include "rocksdb/sst_file_writer.h"
#include "storage/disk/files.h"
#include "storage/disk/keys.h"
#include "storage/disk/rocksdb_options.h"
#include "storage/disk/salvage.h"

namespace esm::storage {
namespace {

namespace fs = std::filesystem;

absl::Status WriteTable(const std::string& source, bool keep_progress, const std::string& path,
                        const rocksdb::Options& options) {
  rocksdb::SstFileWriter table(rocksdb::EnvOptions(), options);
  rocksdb::Status status = table.Open(path);
  if (status.ok()) status = table.Put(kFormatKey, std::to_string(kFormat));
  if (!status.ok()) return FromRocksDb(status);

  uint64_t number = 0;
  const auto put = [&](const v1::StoredChunk& chunk) {
    if (status.ok()) status = table.Put(ChunkKey(number++), chunk.SerializeAsString());
  };
  v1::StoredChunk last;
  const absl::StatusOr<Salvaged> salvaged = Salvage(source, [&](v1::StoredChunk& chunk) {
    if (!chunk.pool_progress().empty()) last.set_pool_progress(chunk.pool_progress());
    chunk.clear_pool_progress();
    chunk.clear_first_chunk();
    if (!chunk.entries().empty()) put(chunk);
  });
  if (!salvaged.ok()) return salvaged.status();
  // A node that has lost changes must not claim to have them: its pool then sends them again.
  if (!keep_progress || !salvaged->whole()) last.Clear();
  put(last);
  return FromRocksDb(status.ok() ? table.Finish() : status);
}

}  // namespace

absl::Status WriteReplacement(const std::string& source, const DataDirectory& target,
                              const std::string& aside, const rocksdb::Options& options) {
  absl::StatusOr<DatabaseFiles> old = DatabaseFiles::List(target.path());
  if (!old.ok()) return old.status();
  if (old->has_replacement) old->all.emplace_back(kReplacementFile);

  const std::string path = fs::path(target.path()) / kReplacementFile;
  const std::string draft = path + ".tmp";
  std::error_code error;
  fs::remove(draft, error);
  absl::Status status = WriteTable(source, source != target.path(), draft, options);
  if (status.ok()) status = target.KeepAside(old->all, aside);
  if (status.ok()) status = FromRocksDb(options.env->RenameFile(draft, path));
  if (status.ok()) return target.Sync();
  fs::remove(draft, error);
  return status;
}

absl::StatusOr<uint64_t> AdoptReplacement(const DataDirectory& directory,
                                          rocksdb::Options options) {
  const absl::StatusOr<DatabaseFiles> old = DatabaseFiles::List(directory.path());
  if (!old.ok()) return old.status();
  const fs::path folder = directory.path();
  for (const std::string& name : old->all) {
    absl::Status status = FromRocksDb(options.env->DeleteFile(folder / name));
    if (!status.ok()) return status;
  }

  options.create_if_missing = true;
  rocksdb::DB* opened = nullptr;
  rocksdb::Status status = rocksdb::DB::Open(options, folder, &opened);
  const std::unique_ptr<rocksdb::DB> db(opened);
  rocksdb::IngestExternalFileOptions ingest;
  ingest.move_files = true;
  if (status.ok()) status = db->IngestExternalFile({folder / kReplacementFile}, ingest);
  if (!status.ok()) return FromRocksDb(status);

  // RocksDB removes the file, but is silent if it cannot. It would void what is written from now.
  std::error_code error;
  fs::remove(folder / kReplacementFile, error);
  if (error) return absl::UnavailableError(kReplacementFile + (": " + error.message()));
  if (absl::Status synced = directory.Sync(); !synced.ok()) return synced;

  const std::unique_ptr<rocksdb::Iterator> last(db->NewIterator({}));
  last->SeekToLast();
  const std::optional<uint64_t> number =
      last->Valid() ? ChunkNumber(last->key().ToStringView()) : std::nullopt;
  if (!number) return absl::UnavailableError("the new database cannot be read");
  return *number + 1;
}

}  // namespace esm::storage
