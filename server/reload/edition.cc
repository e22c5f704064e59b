#include "server/reload/edition.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <system_error>

#include "absl/strings/str_format.h"
#include "policy/file/version.h"
#include "policy/yaml/text.h"
#include "spdlog/spdlog.h"

namespace esm::server {
namespace {

Edition Load(const std::string& path, const std::string& text, const policy::FileReader& read) {
  Edition edition;
  edition.files.mutable_policy()->set_path(path);
  edition.files.mutable_policy()->set_content(text);
  edition.loaded = policy::ParsePolicy(text, path, [&](const std::string& list) {
    // Two lists may share a file, which must not change between them.
    if (const std::string* known = edition.FindFile(list)) {
      return absl::StatusOr<std::string>(*known);
    }
    absl::StatusOr<std::string> content = read(list);
    if (content.ok()) {
      v1::PolicyFiles::File& file = *edition.files.add_lists();
      file.set_path(list);
      file.set_content(*content);
    }
    return content;
  });
  edition.files.set_fingerprint(Fingerprint(edition.files));
  if (const auto& loaded = edition.loaded.policy) {
    edition.matches = std::vector<std::atomic<uint64_t>>(loaded->rules.entries().size());
  }
  return edition;
}

const std::string* FindIn(const v1::PolicyFiles& files, std::string_view path) {
  const auto found = std::ranges::find(files.lists(), path, &v1::PolicyFiles::File::path);
  return found == files.lists().end() ? nullptr : &found->content();
}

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

Edition Edition::FromDisk(const std::string& path) {
  const absl::StatusOr<std::string> text = policy::ReadBytes(path);
  if (text.ok()) return Load(path, *text, policy::ReadBytes);
  Edition unread;
  unread.loaded.diagnostics = {{.file = path, .message = std::string(text.status().message())}};
  return unread;
}

Edition Edition::FromFiles(const v1::PolicyFiles& files, const StandIns& stand_ins) {
  const auto read = [&](const std::string& path) -> absl::StatusOr<std::string> {
    if (const auto found = stand_ins.find(path); found != stand_ins.end()) return found->second;
    if (const std::string* content = FindIn(files, path)) return *content;
    return policy::ReadBytes(path);
  };
  return Load(files.policy().path(), files.policy().content(), read);
}

const policy::ListSummary* Edition::FindList(std::string_view name) const {
  const auto found = std::ranges::lower_bound(loaded.lists, name, {}, &policy::ListSummary::name);
  return found == loaded.lists.end() || found->name != name ? nullptr : &*found;
}

const std::string* Edition::FindFile(std::string_view path) const { return FindIn(files, path); }

std::string Fingerprint(const v1::PolicyFiles& files) {
  policy::Version version(files.policy().content());
  for (const v1::PolicyFiles::File& list : files.lists()) version.Add(list.content());
  return version.ToString();
}

v1::GetPolicyResponse Contents(const Edition& edition, bool with_source) {
  v1::GetPolicyResponse contents;
  for (const policy::Part& part : edition.loaded.outline) {
    if (part.section == "apns") contents.add_apns(part.name);
    if (part.section != "rules") continue;
    const uint64_t matches = edition.matches[contents.rules_size()];
    v1::GetPolicyResponse::Rule& rule = *contents.add_rules();
    rule.set_name(part.name);
    rule.set_line(part.line);
    rule.set_matches(matches);
  }
  for (const policy::ListSummary& summary : edition.loaded.lists) {
    v1::GetPolicyResponse::List& list = *contents.add_lists();
    list.set_name(summary.name);
    list.set_path(policy::Printable(summary.path));
    if (summary.size) list.set_size(*summary.size);
  }
  if (with_source) {
    std::string text = policy::DecodeText(edition.files.policy().content()).value_or("");
    // A comment may be in a legacy code page.
    if (!policy::IsUtf8(text)) {
      std::ranges::replace_if(text, [](unsigned char c) { return c > 0x7F; }, '?');
    }
    contents.set_source(text);
  }
  return contents;
}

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
