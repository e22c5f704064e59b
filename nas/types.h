// The small values of ESM messages. Throughout the project, a clause number with no specification
// named is one of 3GPP TS 24.301.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace esm::nas {

// Numbered as esm.v1.Procedure.
enum class Procedure : uint8_t {
  kPdnConnectivity = 1,
  kPdnDisconnect = 2,
  kBearerResourceAllocation = 3,
  kBearerResourceModification = 4,
};

inline constexpr Procedure kProcedures[] = {Procedure::kPdnConnectivity, Procedure::kPdnDisconnect,
                                            Procedure::kBearerResourceAllocation,
                                            Procedure::kBearerResourceModification};

// TS 24.007 11.2.3.1a.
inline constexpr uint8_t kReservedPti = 255;
constexpr bool IsUsablePti(uint8_t pti) { return pti != 0 && pti != kReservedPti; }

// 9.3.2.
inline constexpr uint32_t kMaxBearerId = 15;

// 9.9.4.10.
enum class PdnType : uint8_t { kIpv4 = 1, kIpv6 = 2, kIpv4v6 = 3, kNonIp = 5, kEthernet = 6 };

// 9.9.4.14.
enum class RequestType : uint8_t {
  kInitial = 1,
  kHandover = 2,
  kRlos = 3,
  kEmergency = 4,
  kEmergencyHandover = 6,
};

// The Re-attempt indicator (9.9.4.13A).
struct ReAttempt {
  bool other_rats_allowed = true;
  bool equivalent_plmns_allowed = true;

  bool operator==(const ReAttempt&) const = default;
};

// Empty for a reserved code.
std::optional<PdnType> PdnTypeFromCode(unsigned code);
std::optional<RequestType> RequestTypeFromCode(unsigned code);

constexpr bool IsEmergency(RequestType type) {
  return type == RequestType::kEmergency || type == RequestType::kEmergencyHandover;
}

constexpr bool IsHandover(RequestType type) {
  return type == RequestType::kHandover || type == RequestType::kEmergencyHandover;
}

// As in the name of a message: "PDN CONNECTIVITY".
std::string_view Name(Procedure procedure);
std::string_view Name(PdnType type);
std::string_view Name(RequestType type);

}  // namespace esm::nas
