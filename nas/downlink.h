// Writes what the network answers, and reads it back. Writes whatever it is given: which IEs are
// legal is the business of policy/gate/gate.h.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <variant>

#include "nas/cause.h"
#include "nas/timer.h"
#include "nas/types.h"

namespace esm::nas {

// 8.3.19.1, 8.2.3.1.
inline constexpr uint8_t kBackOffIei = 0x37;
inline constexpr uint8_t kT3346Iei = 0x5F;
inline constexpr uint8_t kT3402Iei = 0x16;

// The two optional IEs that tell a UE when and where to try again.
struct RetryIes {
  std::optional<Timer3> back_off;
  std::optional<ReAttempt> re_attempt;

  bool operator==(const RetryIes&) const = default;
};

// The reject of one of the four requests (8.3.7, 8.3.9, 8.3.19, 8.3.21).
struct Reject {
  Procedure procedure;
  uint8_t pti;
  // When read from the wire, this may be a value that 9.9.4.4 does not list.
  Cause cause;
  RetryIes ies;

  bool operator==(const Reject&) const = default;
};

// An ATTACH REJECT around a PDN CONNECTIVITY REJECT (5.5.1.2.5).
struct AttachReject {
  static constexpr uint8_t kEsmFailure = 19;

  Reject reject;
  uint8_t emm_cause = kEsmFailure;
  std::optional<Timer2> t3402;

  bool operator==(const AttachReject&) const = default;
};

// ESM STATUS (8.3.15).
struct Status {
  uint8_t bearer_id;
  uint8_t pti;
  Cause cause;

  bool operator==(const Status&) const = default;
};

// DEACTIVATE EPS BEARER CONTEXT REQUEST (8.3.12).
struct Deactivation {
  uint8_t bearer_id;
  uint8_t pti = 0;
  Cause cause;
  std::optional<Timer3> t3396;

  bool operator==(const Deactivation&) const = default;
};

// Numbered as the type of the procedure's reject (9.8).
enum class MobilityProcedure : uint8_t {
  kAttach = 0x44,
  kTrackingAreaUpdate = 0x4B,
  kService = 0x4E,
};

// An EMM reject with no ESM message inside (8.2.3, 8.2.24, 8.2.28).
struct MobilityReject {
  // 9.9.3.9.
  static constexpr uint8_t kNoSuitableCells = 15;
  static constexpr uint8_t kCongestion = 22;
  static constexpr uint8_t kInvalidMandatoryInformation = 96;

  MobilityProcedure procedure;
  uint8_t emm_cause = kCongestion;
  std::optional<Timer2> t3346;
  // Only in an ATTACH REJECT.
  std::optional<Timer2> t3402;

  bool operator==(const MobilityReject&) const = default;
};

// Each gives the plain message, with no security header.
std::string Write(const Reject& message);
std::string Write(const AttachReject& message);
std::string Write(const Status& message);
std::string Write(const Deactivation& message);
std::string Write(const MobilityReject& message);

using Downlink = std::variant<Reject, AttachReject, Status, Deactivation, MobilityReject>;

// `pdu` is deciphered, with or without a security header. Empty if it is none of the above.
std::optional<Downlink> ReadDownlink(std::string_view pdu);

}  // namespace esm::nas
