#include "storage/store/stopped_store.h"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <functional>
#include <memory>
#include <system_error>
#include <utility>

#include "absl/strings/str_format.h"
#include "storage/disk/data_directory.h"
#include "storage/disk/files.h"
#include "storage/disk/replacement.h"
#include "storage/disk/rocksdb_options.h"
#include "storage/disk/salvage.h"
#include "storage/entry/codec.h"
#include "storage/memory/table.h"

namespace esm::storage {
namespace {

namespace fs = std::filesystem;

// Gives what is damaged, or nothing.
absl::StatusOr<std::string> ReadEntries(const std::string& directory,
                                        const std::function<void(const Entry&)>& take) {
  if (DataDirectory::IsLocked(directory)) {
    return absl::FailedPreconditionError(absl::StrFormat(
        "the data directory %s is in use by a running esmd. Ask that server, or stop it",
        directory));
  }
  const absl::StatusOr<Salvaged> salvaged = Salvage(directory, [&](const v1::StoredChunk& chunk) {
    for (const v1::StoredEntry& stored : chunk.entries()) take(*Decode(stored));
  });
  if (!salvaged.ok()) return salvaged.status();
  // Every start writes a chunk, even if nothing is ever stored.
  if (salvaged->chunks == 0) {
    return absl::FailedPreconditionError(absl::StrFormat(
        "%s holds no data directory or backup of esmd that can be read", directory));
  }
  if (salvaged->whole()) return "";
  return absl::StrFormat("%s is damaged: %s", directory, salvaged->Describe());
}

absl::Status RestoreLogKey(const fs::path& backup, const DataDirectory& target,
                           const std::string& aside) {
  const fs::path key = fs::path(target.path()) / kLogKeyFile;
  const fs::path draft = key.string() + ".tmp";
  std::error_code error;
  if (!fs::exists(backup / kLogKeyFile, error)) return absl::OkStatus();
  if (fs::exists(key, error)) {
    if (absl::Status status = target.KeepAside({kLogKeyFile}, aside); !status.ok()) return status;
  }
  fs::remove(draft, error);
  if (fs::copy_file(backup / kLogKeyFile, draft, error)) fs::rename(draft, key, error);
  if (!error) return absl::OkStatus();
  return absl::FailedPreconditionError(absl::StrFormat("%s: %s", key.string(), error.message()));
}

// Root restores for a server that runs as the directory's owner.
absl::Status GiveToOwner(const fs::path& directory, const std::string& aside) {
  struct stat folder = {};
  if (geteuid() != 0 || stat(directory.c_str(), &folder) != 0) return absl::OkStatus();
  absl::StatusOr<DatabaseFiles> files = DatabaseFiles::List(directory);
  if (!files.ok()) return files.status();
  files->all.insert(files->all.end(), {"LOCK", kLogKeyFile, kReplacementFile, aside});
  for (const std::string& name : files->all) {
    if (lchown((directory / name).c_str(), folder.st_uid, folder.st_gid) != 0 && errno != ENOENT) {
      return absl::FailedPreconditionError("cannot change the owner of " + name);
    }
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<StoredRecords> ReadRecords(const std::string& directory, const Selector& selector,
                                          absl::Time now) {
  const auto table = std::make_unique<Table>();
  absl::StatusOr<std::string> damage = ReadEntries(directory, [&](const Entry& entry) {
    const bool matches = (!selector.imsi || selector.imsi->packed() == entry.subject) &&
                         (selector.apn.empty() || selector.apn == entry.apn);
    if (matches && entry.keep_until > now) table->Of(entry.subject)->Put(entry);
  });
  if (!damage.ok()) return damage.status();

  StoredRecords stored{.damage = *std::move(damage)};
  table->ForEach([&](const Slot& slot, const std::string& apn) {
    if (slot.kind != Slot::kRecord || slot.record().expiry <= now) return;
    stored.records.push_back({{*nas::Digits::FromPacked(slot.subject), apn}, slot.record()});
  });
  std::ranges::sort(stored.records, {}, &ListedRecord::key);
  return stored;
}

absl::StatusOr<Restored> Restore(const std::string& backup, const std::string& directory) {
  std::error_code error;
  if (fs::equivalent(backup, directory, error)) {
    return absl::InvalidArgumentError("the backup and the data directory are the same");
  }
  Restored restored{.latest_change = absl::InfinitePast()};
  absl::StatusOr<std::string> damage = ReadEntries(backup, [&](const Entry& entry) {
    restored.latest_change = std::max(restored.latest_change, absl::FromUnixMicros(entry.stamp));
  });
  if (!damage.ok()) return damage.status();
  restored.damage = *std::move(damage);

  const auto locked = DataDirectory::Lock(directory);
  if (!locked.ok()) return locked.status();
  const DataDirectory& target = **locked;
  const std::string aside = target.NewFolderName("replaced", absl::Now());
  const rocksdb::Options options = RocksDbOptions({}, [](const rocksdb::Status&) {});
  absl::Status status = WriteReplacement(backup, target, aside, options);
  if (status.ok()) status = RestoreLogKey(backup, target, aside);
  if (status.ok()) status = AdoptReplacement(target, options).status();
  status.Update(GiveToOwner(directory, aside));
  if (!status.ok()) {
    return absl::FailedPreconditionError(
        absl::StrFormat("cannot restore into %s: %s", directory, status.message()));
  }
  const fs::path kept = fs::path(directory) / aside;
  if (fs::exists(kept, error)) restored.aside = kept;
  return restored;
}

}  // namespace esm::storage
