#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace esm::nas {

// The octets that pairs of hex digits spell. Empty for any other text. Abseil has no function for
// this that both its old and its current releases support.
std::optional<std::string> ParseHex(std::string_view digits);

}  // namespace esm::nas
