#include "server/reload/policies.h"

#include <algorithm>
#include <filesystem>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_format.h"
#include "absl/time/clock.h"
#include "policy/api/proto_time.h"
#include "policy/yaml/text.h"
#include "server/log/log.h"
#include "spdlog/spdlog.h"

namespace esm::server {
namespace {

// Keeps a status small. `esmctl check` prints them all.
constexpr size_t kMaxDiagnostics = 100;

void SetDiagnostics(std::vector<policy::Diagnostic> diagnostics, v1::PolicyStatus& status) {
  // So that a flood of warnings cannot hide the fault.
  std::ranges::stable_sort(diagnostics, {}, &policy::Diagnostic::severity);
  diagnostics.resize(std::min(diagnostics.size(), kMaxDiagnostics));
  status.clear_diagnostics();
  for (const policy::Diagnostic& diagnostic : diagnostics) {
    // It may quote any bytes of the file, and a Protobuf string must be UTF-8.
    status.add_diagnostics(policy::Printable(diagnostic.ToString()));
  }
}

void LogReload(const char* what, const v1::PolicyStatus& status) {
  for (const std::string& diagnostic : status.diagnostics()) spdlog::warn("{}", diagnostic);
  if (status.reload_failed()) {
    spdlog::error("{} {} has faults, so version {} stays in force", what, status.path(),
                  status.version());
  } else {
    spdlog::info("reloaded {} {}: version {}", what, status.path(), status.version());
  }
}

// By name, so that the refresh of a list does not start the counts over.
void CarryMatches(const Edition& from, const Edition& to) {
  absl::flat_hash_map<std::string_view, uint64_t> matches;
  const std::vector<policy::Rule>& old_rules = from.loaded.policy->rules.entries();
  for (size_t i = 0; i < old_rules.size(); ++i) matches[old_rules[i].name] = from.matches[i];
  const std::vector<policy::Rule>& rules = to.loaded.policy->rules.entries();
  for (size_t i = 0; i < rules.size(); ++i) to.matches[i] += matches[rules[i].name];
}

}  // namespace

const PolicySet& Policies::Reader::Get() {
  // `held_` keeps its address from being used again, so equal means unchanged.
  if (held_.get() != policies_.latest_.load(std::memory_order_acquire)) held_ = policies_.current();
  return *held_;
}

absl::StatusOr<std::unique_ptr<Policies>> Policies::Open(const std::string& path,
                                                         const std::string& shadow_path,
                                                         const std::string& data_dir) {
  std::unique_ptr<Policies> policies(new Policies());
  policies->saved_path_ = data_dir + "/policies";
  File live = policies->OpenLive(path);
  File shadow;
  if (!shadow_path.empty()) {
    shadow.status.set_path(shadow_path);
    Adopt(Edition::FromDisk(shadow_path), shadow);
  }
  for (const File* file : {&live, &shadow}) {
    if (file == &shadow && shadow_path.empty()) continue;
    for (const std::string& line : file->status.diagnostics()) {
      LogPlainly(file->edition == nullptr ? spdlog::level::err : spdlog::level::warn, line);
    }
    if (file->edition == nullptr) {
      return absl::InvalidArgumentError(
          absl::StrFormat("cannot start with the policy %s", file->status.path()));
    }
  }
  for (const std::string& problem : live.status.list_problems()) spdlog::warn("{}", problem);
  if (live.status.rolled_back()) {
    spdlog::warn("a rollback keeps version {} in force in place of {}", live.status.version(),
                 path);
  }
  policies->Publish(std::move(live), std::move(shadow));
  return policies;
}

Policies::File Policies::OpenLive(const std::string& path) {
  saved_ = ReadSavedPolicies(saved_path_);
  const v1::PolicyFiles last_files = std::move(*saved_.mutable_current());
  saved_.clear_current();
  std::error_code unused;
  const std::string absolute = std::filesystem::absolute(path, unused).lexically_normal();
  const bool same_file = std::exchange(*saved_.mutable_absolute_path(), absolute) == absolute;

  Edition next = Edition::FromDisk(path);
  std::optional<Edition> last;
  if (same_file && next.files.fingerprint() != last_files.fingerprint()) {
    last = Edition::FromFiles(last_files);
    if (last->loaded.policy == nullptr) last.reset();
  }
  File live;
  live.status.set_path(path);
  if (last && saved_.rolled_back_from() == Fingerprint(next.files)) {
    Adopt(*std::move(last), live);
    live.status.set_rolled_back(true);
    unsaved_ = false;
    return live;
  }

  const std::vector<std::string> problems = MendLists(last ? &*last : nullptr, next);
  const bool changed = next.files.fingerprint() != last_files.fingerprint();
  unsaved_ = changed || !same_file || !saved_.rolled_back_from().empty();
  saved_.clear_rolled_back_from();
  if (changed && last_files.has_policy()) *saved_.mutable_previous() = last_files;
  Adopt(std::move(next), live);
  for (const std::string& problem : problems) {
    live.status.add_list_problems(policy::Printable(problem));
    live.status.set_reload_failed(true);
  }
  return live;
}

// An edition with faults leaves only its diagnostics.
void Policies::Adopt(Edition edition, File& file) {
  SetDiagnostics(edition.loaded.diagnostics, file.status);
  file.status.set_reload_failed(edition.loaded.policy == nullptr);
  if (edition.loaded.policy == nullptr) return;

  *file.status.mutable_load_time() = ToProto(absl::Now());
  file.status.clear_rolled_back();
  file.status.clear_list_problems();
  if (file.edition != nullptr && file.status.version() == edition.loaded.policy->version) return;
  file.status.set_version(edition.loaded.policy->version);
  file.edition = std::make_shared<const Edition>(std::move(edition));
}

Policies::File Policies::ReadAgain(File file, bool force) {
  Edition next = Edition::FromDisk(file.status.path());
  const std::vector<policy::Diagnostic> faults = ListFaults(*file.edition, next, force);
  next.loaded.diagnostics.insert(next.loaded.diagnostics.begin(), faults.begin(), faults.end());
  if (!faults.empty()) next.loaded.policy = nullptr;
  Adopt(std::move(next), file);
  return file;
}

void Policies::Publish(File live, File shadow) {
  const std::lock_guard lock(mutex_);
  if (live.edition != live_.edition || shadow.edition != shadow_.edition) {
    auto set = std::make_shared<PolicySet>();
    set->live = live.edition->loaded.policy;
    set->edition = live.edition;
    if (shadow.edition != nullptr) set->shadow = shadow.edition->loaded.policy;
    current_ = std::move(set);
    latest_.store(current_.get(), std::memory_order_release);
  }
  // The old policies are freed with the parameters, after the lock.
  std::swap(live_, live);
  std::swap(shadow_, shadow);
}

v1::ReloadResponse Policies::Replace(File live, File shadow) {
  v1::ReloadResponse response;
  response.set_previous_version(live_.status.version());
  const std::shared_ptr<const Edition> old = live_.edition;
  Publish(std::move(live), std::move(shadow));
  if (live_.edition != old) {
    CarryMatches(*old, *live_.edition);
    *response.mutable_changes() = Changes(*old, *live_.edition);
    unsaved_ = true;
  }
  Write();
  *response.mutable_policy() = live_.status;
  if (shadow_.edition != nullptr) *response.mutable_shadow_policy() = shadow_.status;
  return response;
}

v1::ReloadResponse Policies::Reload(bool force) {
  const std::lock_guard lock(reload_mutex_);
  File live = ReadAgain(live_, force);
  if (live.edition != live_.edition) *saved_.mutable_previous() = live_.edition->files;
  if (live_.status.rolled_back() && !live.status.rolled_back()) {
    saved_.clear_rolled_back_from();
    unsaved_ = true;
  }
  v1::ReloadResponse response =
      Replace(std::move(live), shadow_.edition != nullptr ? ReadAgain(shadow_, force) : File());
  LogReload("the policy", live_.status);
  if (shadow_.edition != nullptr) LogReload("the shadow policy", shadow_.status);
  return response;
}

v1::PreviewReloadResponse Policies::Preview(bool force, std::span<const std::string> requests) {
  const std::lock_guard lock(reload_mutex_);
  v1::PreviewReloadResponse response;
  response.set_previous_version(live_.status.version());
  Edition next = Edition::FromDisk(live_.status.path());
  std::vector<policy::Diagnostic> diagnostics = ListFaults(*live_.edition, next, force);
  response.set_refused(next.loaded.policy == nullptr || !diagnostics.empty());
  diagnostics.insert(diagnostics.end(), next.loaded.diagnostics.begin(),
                     next.loaded.diagnostics.end());
  v1::PolicyStatus status;
  SetDiagnostics(std::move(diagnostics), status);
  *response.mutable_diagnostics() = status.diagnostics();
  if (next.loaded.policy == nullptr) return response;

  // Also of a reload that would be refused, for the operator who wonders whether to force it.
  response.set_version(next.loaded.policy->version);
  *response.mutable_changes() = Changes(*live_.edition, next);
  *response.mutable_answers() =
      ChangedAnswers(*live_.edition->loaded.policy, *next.loaded.policy, requests, absl::Now());
  return response;
}

absl::StatusOr<v1::ReloadResponse> Policies::Rollback() {
  const std::lock_guard lock(reload_mutex_);
  if (!saved_.has_previous()) {
    return absl::FailedPreconditionError(
        live_.status.rolled_back()
            ? "a rollback is in force already, and only one policy is kept; `esmctl reload` ends it"
            : "there is no earlier policy to return to");
  }
  File live = live_;
  Adopt(Edition::FromFiles(saved_.previous()), live);
  if (live.status.reload_failed()) {
    return absl::FailedPreconditionError("the earlier policy does not load: " +
                                         live.status.diagnostics(0));
  }
  live.status.set_rolled_back(true);
  saved_.clear_previous();
  saved_.set_rolled_back_from(Fingerprint(Edition::FromDisk(live.status.path()).files));
  unsaved_ = true;
  spdlog::warn("rolled back from version {} to {}", live_.status.version(), live.status.version());
  return Replace(std::move(live), shadow_);
}

void Policies::Save() {
  const std::lock_guard lock(reload_mutex_);
  Write();
}

void Policies::Write() {
  if (!unsaved_) return;
  *saved_.mutable_current() = live_.edition->files;
  const absl::Status written = WriteSavedPolicies(saved_path_, saved_);
  saved_.clear_current();
  unsaved_ = !written.ok();
  const std::string error = policy::Printable(std::string(written.message()));
  if (unsaved_) spdlog::warn("a restart will not know of this policy: {}", error);
  const std::lock_guard lock(mutex_);
  live_.status.set_save_error(error);
}

std::shared_ptr<const PolicySet> Policies::current() const {
  const std::lock_guard lock(mutex_);
  return current_;
}

void Policies::Describe(v1::GetStatusResponse& status) const {
  const std::lock_guard lock(mutex_);
  *status.mutable_policy() = live_.status;
  if (shadow_.edition == nullptr) return;
  v1::ShadowStatus& shadow = *status.mutable_shadow();
  *shadow.mutable_policy() = shadow_.status;
  shadow.set_differed(current_->differed);
  shadow.set_compared(current_->compared);
}

v1::GetPolicyResponse Policies::DescribeLive(bool with_source) const {
  std::unique_lock lock(mutex_);
  const File live = live_;
  lock.unlock();
  v1::GetPolicyResponse response = Contents(*live.edition, with_source);
  *response.mutable_status() = live.status;
  return response;
}

}  // namespace esm::server
