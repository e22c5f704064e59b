// The causes of TS 29.274 table 8.4-1 that a decision treats apart.
#pragma once

#include <cstdint>

namespace esm::policy::gtpv2 {

inline constexpr uint32_t kRequestAccepted = 16;
inline constexpr uint32_t kNewPdnTypeByPreference = 18;
inline constexpr uint32_t kNewPdnTypeBySingleAddress = 19;
inline constexpr uint32_t kFirstRefusal = 64;
inline constexpr uint32_t kNoResourcesAvailable = 73;
inline constexpr uint32_t kPdnTypeNotSupported = 83;
inline constexpr uint32_t kRemotePeerNotResponding = 100;
inline constexpr uint32_t kApnCongestion = 113;

constexpr bool Accepts(uint32_t cause) {
  return cause == kRequestAccepted || cause == kNewPdnTypeByPreference ||
         cause == kNewPdnTypeBySingleAddress;
}

}  // namespace esm::policy::gtpv2
