#pragma once

#include <atomic>
#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "esm/v1/saved_policy.pb.h"
#include "policy/file/load.h"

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

}  // namespace esm::server
