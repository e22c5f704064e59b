// When a reject may carry the Back-off timer value and the Re-attempt indicator. These rules are
// stated here alone: the gate applies them, and the loader and the decoder report by them.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/time/time.h"
#include "nas/cause.h"
#include "nas/downlink.h"
#include "nas/types.h"

namespace esm::policy {

enum class Release : uint8_t { k16 = 16, k17 = 17, k18 = 18 };

// TS 24.008 table 11.2c, note 1.
inline constexpr absl::Duration kLongestT3396 = absl::Hours(70);

// What the rules depend on, beside the cause. The defaults are the case that allows the most.
struct Situation {
  Release release;
  nas::Procedure procedure = nas::Procedure::kPdnConnectivity;
  bool emergency = false;
  bool high_priority_access = false;
};

// A rule that an IE would break. All static text.
struct Ban {
  // A word fit for a metric's label.
  std::string_view label;
  std::string_view reason;
  // Empty where the rule is ours, and stricter than the spec's.
  std::string_view clause;

  // The reason, with the clause in brackets.
  std::string ToString() const;
};

std::optional<Ban> BackOffBan(nas::Cause cause, const Situation& situation);

std::optional<Ban> ReAttemptBan(nas::Cause cause, bool with_back_off, const Situation& situation);

// For T3402 and T3346 in an ATTACH REJECT.
std::optional<Ban> EmmTimerBan(const Situation& situation);

// For a value that the timer may not have with this cause.
std::optional<Ban> TimerValueBan(nas::Cause cause, nas::Timer3 timer);

// For a cause that no reject may carry.
std::optional<Ban> CauseBan(nas::Cause cause);

// Every rule of the spec that someone else's reject breaks. The procedure is that of `reject`.
std::vector<Ban> BrokenRules(const nas::Reject& reject, Situation situation);
std::vector<Ban> BrokenRules(const nas::Deactivation& deactivation);

}  // namespace esm::policy
