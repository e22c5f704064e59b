// A timer as a file writes it: one duration, "deactivated", "none", or {min, max}.
#pragma once

#include <optional>

#include "policy/model/capacity.h"
#include "policy/yaml/diagnostic.h"
#include "policy/yaml/yaml.h"

namespace esm::policy {

bool SaysNoTimer(const Node& node);

// `defaults` stands in for an end that is left out. Empty after an error.
std::optional<DurationRange> ReadRange(const Node& node, Report& report,
                                       std::optional<DurationRange> defaults = std::nullopt);

}  // namespace esm::policy
