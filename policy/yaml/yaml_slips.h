// The slips that people make in YAML, which yaml-cpp passes over or does not explain.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "policy/yaml/diagnostic.h"

namespace esm::policy {

inline constexpr std::string_view kCauseInComment =
    "YAML reads # as the start of a comment, so write the cause as 27 or \"#27\"";

// Whether the key that starts at `offset` is followed by something like "#27".
bool HasCauseInComment(std::string_view text, size_t offset);

// "#27: {back_off: 5m}" is valid YAML, and says nothing.
void WarnOfCausesInComments(std::string_view text, Report& report);

// yaml-cpp's `message` about the line that starts at `offset`, with the likely cause.
std::string ExplainSyntaxError(const std::string& message, std::string_view text, size_t offset);

}  // namespace esm::policy
