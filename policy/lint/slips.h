// Warns of what loads, but most likely means something else than its author did.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "policy/yaml/diagnostic.h"
#include "policy/yaml/warning.h"
#include "policy/yaml/yaml.h"

namespace esm::policy {

struct Slip {
  Warning warning;
  std::string message;
};

// For a value that can be read under `key`, be it in the policy or in a list.
std::optional<Slip> FindSlip(std::string_view key, std::string_view text);

// For a policy that has no errors. It leaves out the values of `lists`, which have no key.
void WarnOfSlips(const Node& root, Report& report);

}  // namespace esm::policy
