// An edition of a policy: how it is loaded, compared with another, guarded and saved.
#pragma once

#include <atomic>
#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "absl/time/time.h"
#include "esm/v1/admin.pb.h"
#include "esm/v1/saved_policy.pb.h"
#include "policy/file/load.h"
#include "policy/yaml/diagnostic.h"

namespace esm::server {

// A policy with the bytes that it was loaded from, so that it can be loaded again.
struct Edition {
  // By path: bytes to take in place of a list file's.
  using StandIns = std::map<std::string, std::string>;

  static Edition FromDisk(const std::string& path);
  static Edition FromFiles(const v1::PolicyFiles& files, const StandIns& stand_ins = {});

  // Null if there is no such list, or no such file was read.
  const policy::ListSummary* FindList(std::string_view name) const;
  const std::string* FindFile(std::string_view path) const;

  v1::PolicyFiles files;
  policy::LoadedPolicy loaded;
  // By the position of a rule.
  mutable std::vector<std::atomic<uint64_t>> matches;
};

// Tells any two sets of files apart, even those that do not load.
std::string Fingerprint(const v1::PolicyFiles& files);

// How two policies differ: in what they say, and in what they answer.

// Both must have loaded.
v1::PolicyChanges Changes(const Edition& before, const Edition& after);

// Decides each serialized DecideRequest by both, with no stored state and no congestion.
v1::AnswerChanges ChangedAnswers(const policy::Policy& before, const policy::Policy& after,
                                 std::span<const std::string> requests, absl::Time now);

// What keeps a bad export from going live.

// An error for each list of `next` that is no list, or, unless `force`, that has shrunk too far.
std::vector<policy::Diagnostic> ListFaults(const Edition& live, const Edition& next, bool force);

// For a start, which has no old policy to stay with: replaces each list file of `next` that a
// reload would refuse by its copy in `last`, which may be null. Gives a sentence for each such
// list.
std::vector<std::string> MendLists(const Edition* last, Edition& next);

// The APNs, rules and lists of an edition that has loaded. Leaves out the status.
v1::GetPolicyResponse Contents(const Edition& edition, bool with_source);

// The file in the data directory that holds the policy in force and the one before it.

// Empty if there is no such file. One that is damaged is logged.
v1::SavedPolicies ReadSavedPolicies(const std::string& path);

// In one step, and synced.
absl::Status WriteSavedPolicies(const std::string& path, const v1::SavedPolicies& saved);

}  // namespace esm::server
