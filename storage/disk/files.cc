#include "storage/disk/files.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <string_view>
#include <system_error>

#include "absl/strings/str_format.h"

namespace esm::storage {
namespace {

namespace fs = std::filesystem;

// Such as "000012.log".
bool IsNumbered(std::string_view name, std::string_view extension) {
  const size_t digits = name.find_first_not_of("0123456789");
  return digits > 0 && digits != std::string_view::npos && name.substr(digits) == extension;
}

absl::Status Unreadable(const std::string& path, std::error_code error) {
  return absl::FailedPreconditionError(
      absl::StrFormat("cannot read %s: %s", path, error.message()));
}

absl::Status CheckAccess(const fs::path& file) {
  const int descriptor = open(file.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  if (descriptor >= 0) {
    close(descriptor);
  } else if (errno == EACCES || errno == EPERM || errno == EMFILE || errno == ENFILE) {
    return Unreadable(file, {errno, std::generic_category()});
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<DatabaseFiles> DatabaseFiles::List(const std::string& directory) {
  std::vector<std::string> names;
  std::error_code error;
  for (fs::directory_iterator file(directory, error), end; file != end; file.increment(error)) {
    names.push_back(file->path().filename());
  }
  if (error) return Unreadable(directory, error);
  std::ranges::sort(names);

  DatabaseFiles files;
  for (const std::string& name : names) {
    if (IsNumbered(name, ".sst")) {
      files.tables.push_back(name);
    } else if (IsNumbered(name, ".log")) {
      files.logs.push_back(name);
    } else if (name.starts_with("MANIFEST-")) {
      files.manifests.push_back(name);
    } else if (name == kReplacementFile) {
      files.has_replacement = true;
    } else if (name != "CURRENT" && name != "IDENTITY" && !name.starts_with("OPTIONS-")) {
      continue;
    }
    if (absl::Status status = CheckAccess(fs::path(directory) / name); !status.ok()) return status;
    if (name != kReplacementFile) files.all.push_back(name);
  }
  return files;
}

}  // namespace esm::storage
