#include "server/policies.h"

#include <algorithm>
#include <cstdio>
#include <utility>

#include "absl/strings/escaping.h"
#include "absl/strings/str_format.h"
#include "absl/time/clock.h"
#include "policy/file/load.h"
#include "policy/file/text.h"
#include "policy/proto_time.h"
#include "server/log.h"
#include "spdlog/spdlog.h"

namespace esm::server {
namespace {

// Keeps a status small. `esmctl check` prints them all.
constexpr size_t kMaxDiagnostics = 100;

// A diagnostic may quote any bytes of the file, and a Protobuf string must be UTF-8.
std::string Quotable(const std::string& text) {
  return policy::IsUtf8(text) ? text : absl::CHexEscape(text);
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

}  // namespace

const PolicySet& Policies::Reader::Get() {
  // `held_` keeps its address from being used again, so equal means unchanged.
  if (held_.get() != policies_.latest_.load(std::memory_order_acquire)) held_ = policies_.current();
  return *held_;
}

absl::StatusOr<std::unique_ptr<Policies>> Policies::Open(const std::string& path,
                                                         const std::string& shadow_path) {
  File live;
  File shadow;
  live.status.set_path(path);
  shadow.status.set_path(shadow_path);
  for (File* file : {&live, &shadow}) {
    if (file == &shadow && shadow_path.empty()) continue;
    *file = ReadAgain(*file);
    for (const std::string& line : file->status.diagnostics()) {
      LogPlainly(file->policy == nullptr ? spdlog::level::err : spdlog::level::warn, line);
    }
    if (file->policy == nullptr) {
      return absl::InvalidArgumentError(
          absl::StrFormat("cannot start with the policy %s", file->status.path()));
    }
  }
  std::unique_ptr<Policies> policies(new Policies());
  policies->Publish(std::move(live), std::move(shadow));
  return policies;
}

Policies::File Policies::ReadAgain(File file) {
  policy::LoadedPolicy loaded = policy::LoadPolicy(file.status.path());
  // So that a flood of warnings cannot hide the fault.
  std::ranges::stable_sort(loaded.diagnostics, {}, &policy::Diagnostic::severity);
  loaded.diagnostics.resize(std::min(loaded.diagnostics.size(), kMaxDiagnostics));
  file.status.clear_diagnostics();
  for (const policy::Diagnostic& diagnostic : loaded.diagnostics) {
    file.status.add_diagnostics(Quotable(diagnostic.ToString()));
  }
  file.status.set_reload_failed(loaded.policy == nullptr);
  if (loaded.policy == nullptr) return file;

  *file.status.mutable_load_time() = ToProto(absl::Now());
  if (file.policy == nullptr || file.policy->version != loaded.policy->version) {
    file.status.set_version(loaded.policy->version);
    file.policy = std::move(loaded.policy);
  }
  return file;
}

void Policies::Publish(File live, File shadow) {
  const std::lock_guard lock(mutex_);
  if (live.policy != live_.policy || shadow.policy != shadow_.policy) {
    auto set = std::make_shared<PolicySet>();
    set->live = live.policy;
    set->shadow = shadow.policy;
    current_ = std::move(set);
    latest_.store(current_.get(), std::memory_order_release);
  }
  // The old policies are freed with the parameters, after the lock.
  std::swap(live_, live);
  std::swap(shadow_, shadow);
}

v1::ReloadResponse Policies::Reload() {
  const std::lock_guard lock(reload_mutex_);
  v1::ReloadResponse response;
  response.set_previous_version(live_.status.version());
  const bool shadowing = shadow_.policy != nullptr;
  Publish(ReadAgain(live_), shadowing ? ReadAgain(shadow_) : File());

  *response.mutable_policy() = live_.status;
  LogReload("the policy", live_.status);
  if (shadowing) {
    *response.mutable_shadow_policy() = shadow_.status;
    LogReload("the shadow policy", shadow_.status);
  }
  return response;
}

std::shared_ptr<const PolicySet> Policies::current() const {
  const std::lock_guard lock(mutex_);
  return current_;
}

void Policies::Describe(v1::GetStatusResponse& status) const {
  const std::lock_guard lock(mutex_);
  *status.mutable_policy() = live_.status;
  if (shadow_.policy == nullptr) return;
  v1::ShadowStatus& shadow = *status.mutable_shadow();
  *shadow.mutable_policy() = shadow_.status;
  shadow.set_differed(current_->differed);
  shadow.set_compared(current_->compared);
}

}  // namespace esm::server
