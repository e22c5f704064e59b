#include "storage/disk/data_directory.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <system_error>
#include <utility>

#include "absl/strings/str_format.h"

namespace esm::storage {
namespace {

namespace fs = std::filesystem;

absl::Status Unusable(const std::string& path, std::error_code error) {
  return absl::FailedPreconditionError(
      absl::StrFormat("cannot use the data directory %s: %s", path, error.message()));
}

std::error_code LastError() { return {errno, std::generic_category()}; }

std::error_code SyncFolder(const fs::path& path) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor < 0) return LastError();
  const std::error_code error = fsync(descriptor) == 0 ? std::error_code() : LastError();
  close(descriptor);
  return error;
}

}  // namespace

DataDirectory::DataDirectory(std::string path, int descriptor)
    : path_(std::move(path)), descriptor_(descriptor) {}

DataDirectory::~DataDirectory() { close(descriptor_); }

absl::StatusOr<std::unique_ptr<DataDirectory>> DataDirectory::Lock(const std::string& path) {
  std::error_code error;
  // It holds IMSIs.
  if (fs::create_directories(path, error)) fs::permissions(path, fs::perms::owner_all, error);
  if (error) return Unusable(path, error);
  if (access(path.c_str(), R_OK | W_OK | X_OK) != 0) return Unusable(path, LastError());
  const int descriptor = open(path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor < 0) return Unusable(path, LastError());

  std::unique_ptr<DataDirectory> directory(new DataDirectory(path, descriptor));
  if (flock(descriptor, LOCK_EX | LOCK_NB) != 0) {
    if (errno != EWOULDBLOCK) return Unusable(path, LastError());
    return absl::FailedPreconditionError(absl::StrFormat(
        "the data directory %s is locked: it is in use by another esmd. Stop that one, or choose "
        "another --data-dir",
        path));
  }
  return directory;
}

bool DataDirectory::IsLocked(const std::string& path) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor < 0) return false;
  const bool locked = flock(descriptor, LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK;
  close(descriptor);
  return locked;
}

absl::Status DataDirectory::Sync() const {
  return fsync(descriptor_) == 0 ? absl::OkStatus() : Unusable(path_, LastError());
}

std::string DataDirectory::NewFolderName(std::string_view prefix, absl::Time now) const {
  const std::string stem =
      std::string(prefix) + absl::FormatTime("-%Y%m%dT%H%M%SZ", now, absl::UTCTimeZone());
  std::string name = stem;
  std::error_code error;
  for (int number = 2; fs::exists(fs::symlink_status(fs::path(path_) / name, error)); ++number) {
    name = absl::StrFormat("%s-%d", stem, number);
  }
  return name;
}

absl::Status DataDirectory::KeepAside(const std::vector<std::string>& names,
                                      const std::string& folder) const {
  if (names.empty()) return absl::OkStatus();
  const fs::path aside = fs::path(path_) / folder;
  std::error_code error;
  if (fs::create_directory(aside, error)) fs::permissions(aside, fs::perms::owner_all, error);
  for (const std::string& name : names) {
    if (error) break;
    const fs::path file = fs::path(path_) / name;
    fs::create_hard_link(file, aside / name, error);
    // The file system may have no hard links, or an earlier try may have made this one.
    if (error == std::errc::file_exists) error.clear();
    if (error) fs::copy_file(file, aside / name, error);
  }
  if (!error) error = SyncFolder(aside);
  return error ? Unusable(path_, error) : Sync();
}

}  // namespace esm::storage
