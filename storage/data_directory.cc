#include "storage/data_directory.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <system_error>
#include <utility>

#include "absl/strings/str_format.h"
#include "storage/log_damage.h"

namespace esm::storage {
namespace {

namespace fs = std::filesystem;

absl::Status Unusable(const std::string& path, std::error_code error) {
  return absl::FailedPreconditionError(
      absl::StrFormat("cannot use the data directory %s: %s", path, error.message()));
}

std::error_code LastError() { return {errno, std::generic_category()}; }

// Such as "000012.log".
bool IsNumbered(std::string_view name, std::string_view extension) {
  const size_t digits = name.find_first_not_of("0123456789");
  return digits > 0 && digits != std::string_view::npos && name.substr(digits) == extension;
}

std::optional<size_t> FindDamageIn(const std::string& path) {
  std::ostringstream content;
  content << std::ifstream(path, std::ios::binary).rdbuf();
  return FindLogDamage(content.view());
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
  if (absl::Status status = directory->Inspect(); !status.ok()) return status;
  return directory;
}

absl::Status DataDirectory::Inspect() {
  std::error_code error;
  for (fs::directory_iterator file(path_, error), end; file != end; file.increment(error)) {
    if (absl::Status status = InspectFile(file->path().filename()); !status.ok()) return status;
  }
  return error ? Unusable(path_, error) : absl::OkStatus();
}

absl::Status DataDirectory::InspectFile(const std::string& name) {
  const bool is_log = IsNumbered(name, ".log");
  has_tables_ |= IsNumbered(name, ".sst");
  has_database_ |= has_tables_ || is_log || name == "CURRENT";
  if (!is_log && !name.starts_with("MANIFEST-")) return absl::OkStatus();

  const std::string file = fs::path(path_) / name;
  const std::optional<size_t> damage = FindDamageIn(file);
  if (!damage) return absl::OkStatus();
  absl::Status status = Damaged(absl::StrFormat("%s is corrupt at byte %d", name, *damage));
  if (!is_log) return status;
  return absl::DataLossError(
      absl::StrFormat("%s. To give up only the changes after the damage, move aside any .log file "
                      "with a higher number and run: truncate --size=%d %s",
                      status.message(), *damage, file));
}

absl::Status DataDirectory::Damaged(std::string_view how) const {
  return absl::DataLossError(absl::StrFormat(
      "the data directory %s is damaged (%s). Nothing was deleted. Restore a backup, or move the "
      "directory aside to start with no back-offs",
      path_, how));
}

}  // namespace esm::storage
