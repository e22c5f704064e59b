#include "server/reload/saved.h"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <system_error>

#include "absl/strings/str_format.h"
#include "server/reload/edition.h"
#include "spdlog/spdlog.h"

namespace esm::server {
namespace {

// A list with a flipped digit would still load.
bool IsIntact(const v1::PolicyFiles& files) { return files.fingerprint() == Fingerprint(files); }

bool WriteAndSync(const std::string& path, const v1::SavedPolicies& saved) {
  const int file = open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, S_IRUSR | S_IWUSR);
  if (file < 0) return false;
  const bool written = saved.SerializeToFileDescriptor(file) && fsync(file) == 0;
  return close(file) == 0 && written;
}

bool SyncDirectoryOf(const std::filesystem::path& path) {
  const int directory = open(path.parent_path().c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (directory < 0) return false;
  const bool synced = fsync(directory) == 0;
  return close(directory) == 0 && synced;
}

}  // namespace

v1::SavedPolicies ReadSavedPolicies(const std::string& path) {
  v1::SavedPolicies saved;
  std::ifstream file(path, std::ios::binary);
  if (!file) return saved;
  if (saved.ParseFromIstream(&file) && IsIntact(saved.current()) &&
      (!saved.has_previous() || IsIntact(saved.previous()))) {
    return saved;
  }
  spdlog::warn("{} is damaged, so there is no earlier policy or list to return to", path);
  return {};
}

absl::Status WriteSavedPolicies(const std::string& path, const v1::SavedPolicies& saved) {
  const std::string draft = path + ".new";
  if (WriteAndSync(draft, saved) && std::rename(draft.c_str(), path.c_str()) == 0 &&
      SyncDirectoryOf(path)) {
    return absl::OkStatus();
  }
  const std::string reason = std::generic_category().message(errno);
  unlink(draft.c_str());
  return absl::UnavailableError(absl::StrFormat("cannot write %s: %s", path, reason));
}

}  // namespace esm::server
