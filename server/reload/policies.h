#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <mutex>
#include <span>
#include <string>

#include "absl/status/statusor.h"
#include "esm/v1/admin.pb.h"
#include "policy/model/policy.h"
#include "server/reload/edition.h"

namespace esm::server {

// The policies in force at one time.
struct PolicySet {
  std::shared_ptr<const policy::Policy> live;
  // What `live` was loaded from, and how often its rules have matched.
  std::shared_ptr<const Edition> edition;
  // Null: there is none.
  std::shared_ptr<const policy::Policy> shadow;
  // How the two have compared.
  mutable std::atomic<uint64_t> compared = 0;
  mutable std::atomic<uint64_t> differed = 0;
};

// Loads the live and the shadow policy, and replaces them while decisions go on. Thread-safe.
class Policies {
 public:
  // One thread's view, which takes a lock only after a reload.
  class Reader {
   public:
    explicit Reader(const Policies& policies) : policies_(policies) {}
    // Valid until the next call.
    const PolicySet& Get();

   private:
    const Policies& policies_;
    std::shared_ptr<const PolicySet> held_;
  };

  // `shadow_path` may be empty. Prints the faults of a bad file on standard error. Only reads the
  // data directory, which need not be locked yet.
  static absl::StatusOr<std::unique_ptr<Policies>> Open(const std::string& path,
                                                        const std::string& shadow_path,
                                                        const std::string& data_dir);
  // Once the data directory is locked: copies the live policy there, as later changes do
  // themselves.
  void Save();

  // A file with faults, or a list that the guards refuse, leaves its old policy in force. Every
  // decision that starts after the return uses the new one.
  v1::ReloadResponse Reload(bool force);
  // What a reload would do to the live policy, and to these serialized requests.
  v1::PreviewReloadResponse Preview(bool force, std::span<const std::string> requests);
  // Returns to the live policy before this one, with its lists.
  absl::StatusOr<v1::ReloadResponse> Rollback();

  std::shared_ptr<const PolicySet> current() const;
  // Fills `policy` and `shadow`.
  void Describe(v1::GetStatusResponse& status) const;
  v1::GetPolicyResponse DescribeLive(bool with_source) const;

 private:
  struct File {
    // Null until the file has been read without faults.
    std::shared_ptr<const Edition> edition;
    v1::PolicyStatus status;
  };

  Policies() = default;
  File OpenLive(const std::string& path);
  static File ReadAgain(File file, bool force);
  static void Adopt(Edition edition, File& file);
  void Publish(File live, File shadow);
  v1::ReloadResponse Replace(File live, File shadow);
  void Write();

  // Held for the whole of a reload, which may take seconds. Guards the next three.
  std::mutex reload_mutex_;
  std::string saved_path_;
  // Its `current` is filled only for a write.
  v1::SavedPolicies saved_;
  bool unsaved_ = true;

  // Guards the members below. To read the files, either mutex will do.
  mutable std::mutex mutex_;
  File live_;
  File shadow_;
  std::shared_ptr<const PolicySet> current_;
  // Only compared, never followed.
  std::atomic<const PolicySet*> latest_ = nullptr;
};

}  // namespace esm::server
