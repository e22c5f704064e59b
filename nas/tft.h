#pragma once

#include <optional>
#include <string_view>

#include "nas/cause.h"
#include "nas/types.h"

namespace esm::nas {

struct TftFault {
  // #41, #42, #44 or #45.
  Cause cause;
  // Static text.
  std::string_view reason;
};

// Checks the value of the Traffic flow aggregate IE (TS 24.008 10.5.6.12) of a bearer resource
// request, by 6.5.3.4.1 and 6.5.4.4.1, as far as that can be done without the bearer's present TFT.
std::optional<TftFault> CheckTrafficFlowAggregate(std::string_view value, Procedure procedure);

// Whether its operation is "ignore this IE", with which a modification reports PS data off or
// renegotiates header compression (6.5.4.2).
bool IsPlaceholder(std::string_view value);

// Whether its operation creates, adds or replaces packet filters.
bool BringsFilters(std::string_view value);

}  // namespace esm::nas
