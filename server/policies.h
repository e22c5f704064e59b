#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <mutex>
#include <string>

#include "absl/status/statusor.h"
#include "esm/v1/admin.pb.h"
#include "policy/policy.h"

namespace esm::server {

// The policies in force at one time.
struct PolicySet {
  std::shared_ptr<const policy::Policy> live;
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

  // `shadow_path` may be empty. Prints the faults of a bad file on standard error.
  static absl::StatusOr<std::unique_ptr<Policies>> Open(const std::string& path,
                                                        const std::string& shadow_path);

  // A file with faults leaves its old policy in force. Every decision that starts after the return
  // uses the new one.
  v1::ReloadResponse Reload();

  std::shared_ptr<const PolicySet> current() const;
  // Fills `policy` and `shadow`.
  void Describe(v1::GetStatusResponse& status) const;

 private:
  struct File {
    // Null until the file has been read without faults.
    std::shared_ptr<const policy::Policy> policy;
    v1::PolicyStatus status;
  };

  Policies() = default;
  static File ReadAgain(File file);
  void Publish(File live, File shadow);

  // Held for the whole of a reload, which may take seconds.
  std::mutex reload_mutex_;
  // Guards the members below. To read the files, either mutex will do.
  mutable std::mutex mutex_;
  File live_;
  File shadow_;
  std::shared_ptr<const PolicySet> current_;
  // Only compared, never followed.
  std::atomic<const PolicySet*> latest_ = nullptr;
};

}  // namespace esm::server
