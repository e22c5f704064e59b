#pragma once

#include <cstdint>
#include <string_view>

#include "policy/pacing/tick.h"

namespace esm::policy {

// What Record::booking says. It is stored, so its layout is frozen: from the top, 2 bits of `apn`,
// 13 of `group`, and 17 of `rest` in units of 2 seconds.
struct Booking {
  // Whose capacity holds a place: none, that of the record's APN, or that of "*".
  enum class Apn : uint8_t { kNone, kOwn, kWildcard };

  Apn apn = Apn::kNone;
  // The GroupTag() of the rule's capacity that holds a place. Zero: none.
  uint32_t group = 0;
  // From the record's deadline to the place. Zero on the last leg.
  Ticks rest = 0;

  static Booking Unpack(uint32_t bits) {
    return {static_cast<Apn>(bits >> kApnShift), bits >> kGroupShift & kGroupMask,
            (bits & kRestMask) * kRestUnit};
  }

  uint32_t Pack() const {
    return static_cast<uint32_t>(apn) << kApnShift | group << kGroupShift |
           static_cast<uint32_t>(rest / kRestUnit);
  }

  // FNV-1a, since it must be the same in every process. Never zero.
  static uint32_t GroupTag(std::string_view capacity_name) {
    uint32_t hash = 2166136261;
    for (const char c : capacity_name) hash = (hash ^ static_cast<uint8_t>(c)) * 16777619;
    return hash % kGroupMask + 1;
  }

 private:
  static constexpr int kApnShift = 30;
  static constexpr int kGroupShift = 17;
  static constexpr uint32_t kGroupMask = (1 << (kApnShift - kGroupShift)) - 1;
  static constexpr uint32_t kRestMask = (1 << kGroupShift) - 1;
  static constexpr Ticks kRestUnit = 2 * kSecond;
};

}  // namespace esm::policy
