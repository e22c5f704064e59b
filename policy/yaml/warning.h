// The kinds of warning, by the names under which a policy can acknowledge them.
#pragma once

#include <string_view>

namespace esm::policy {

struct Warning {
  // Policies hold it, so it never changes. Empty: the warning cannot be acknowledged.
  std::string_view name;
};

namespace warning {

// Each is in kAll, and is named in docs/policy.md.
inline constexpr Warning kCheckName = {"check_name"};
inline constexpr Warning kCommentedCause = {"commented_cause"};
inline constexpr Warning kCommentedRow = {"commented_row"};
inline constexpr Warning kDeadRule = {"dead_rule"};
inline constexpr Warning kEmptyList = {"empty_list"};
inline constexpr Warning kErrorCell = {"error_cell"};
inline constexpr Warning kIdleCapacity = {"idle_capacity"};
inline constexpr Warning kImpossibleApn = {"impossible_apn"};
inline constexpr Warning kLeadingZeros = {"leading_zeros"};
inline constexpr Warning kLongHold = {"long_hold"};
inline constexpr Warning kNeverSent = {"never_sent"};
inline constexpr Warning kNoApns = {"no_apns"};
inline constexpr Warning kNoEmergencyApn = {"no_emergency_apn"};
inline constexpr Warning kPermanentOnAndroid = {"permanent_on_android"};
inline constexpr Warning kRoundedTimer = {"rounded_timer"};
inline constexpr Warning kShortImsi = {"short_imsi"};
inline constexpr Warning kSingleAddress = {"single_address"};
inline constexpr Warning kThousands = {"thousands"};
inline constexpr Warning kUnseenCharacter = {"unseen_character"};
inline constexpr Warning kUnusedList = {"unused_list"};

inline constexpr Warning kAll[] = {
    kCheckName, kCommentedCause, kCommentedRow,   kDeadRule,           kEmptyList,
    kErrorCell, kIdleCapacity,   kImpossibleApn,  kLeadingZeros,       kLongHold,
    kNeverSent, kNoApns,         kNoEmergencyApn, kPermanentOnAndroid, kRoundedTimer,
    kShortImsi, kSingleAddress,  kThousands,      kUnseenCharacter,    kUnusedList,
};

}  // namespace warning
}  // namespace esm::policy
