// Turns a policy file into a Policy, or into a list of what is wrong with it.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "policy/file/list_summary.h"
#include "policy/model/policy.h"
#include "policy/yaml/diagnostic.h"
#include "policy/yaml/outline.h"
#include "policy/yaml/text.h"

namespace esm::policy {

struct LoadedPolicy {
  // Null if any diagnostic is an error.
  std::shared_ptr<const Policy> policy;
  // In the order of the file.
  std::vector<Diagnostic> diagnostics;
  // In the order of their names, even after an error.
  std::vector<ListSummary> lists;
  // Empty after an error.
  std::vector<Part> outline;
};

// Reads the file and the lists that it names.
LoadedPolicy LoadPolicy(const std::string& path);

// As if `text` were the content of the file at `path`.
LoadedPolicy ParsePolicy(std::string_view text, const std::string& path = "policy.yaml",
                         const FileReader& read_list = ReadBytes);

}  // namespace esm::policy
