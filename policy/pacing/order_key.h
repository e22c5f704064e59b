// What a ManualCongestion aims at. Its `apn` is the key that it is stored and shared under: a
// normalized APN, or one of these. They have capitals, so no APN has such a key, and a node of an
// earlier release keeps the order without obeying it.
#pragma once

#include <string>
#include <string_view>

#include "nas/digits.h"

namespace esm::policy {

inline constexpr std::string_view kModelKey = "TAC/";
inline constexpr std::string_view kRuleKey = "RULE/";

inline std::string ModelKey(nas::Digits tac) { return std::string(kModelKey) + tac.ToString(); }
inline std::string RuleKey(std::string_view rule) { return std::string(kRuleKey).append(rule); }

}  // namespace esm::policy
