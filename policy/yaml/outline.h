// The parts of a policy file: where each stands, and enough to tell whether it has changed.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "policy/yaml/yaml.h"

namespace esm::policy {

struct Part {
  // A top-level key.
  std::string section;
  // An APN, a rule, a replacement, a list or a cause. Empty for any other section.
  std::string name;
  int line = 1;
  // Of its keys and values, whatever their layout. Comparable within one process only.
  size_t digest = 0;
};

// In the order of the file.
std::vector<Part> Outline(const Node& root);

}  // namespace esm::policy
