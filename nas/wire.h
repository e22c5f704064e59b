// The framing that uplink and downlink messages share (clause 9; TS 24.007 11.2).
#pragma once

#include <bitset>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "nas/message_types.h"
#include "nas/types.h"

namespace esm::nas {

inline constexpr uint8_t kEsmDiscriminator = 2;
inline constexpr uint8_t kEmmDiscriminator = 7;

// 9.8: each request's type is followed by that of its reject.
constexpr uint8_t RequestTypeOctet(Procedure procedure) {
  return 0xD0 + 2 * (static_cast<int>(procedure) - 1);
}
constexpr uint8_t RejectTypeOctet(Procedure procedure) { return RequestTypeOctet(procedure) + 1; }

// The procedure that a request or reject type belongs to.
constexpr std::optional<Procedure> ProcedureOf(uint8_t type) {
  if (type < 0xD0 || type > 0xD7) return std::nullopt;
  return static_cast<Procedure>((type - 0xD0) / 2 + 1);
}

// Takes values off the front of a message. Each call gives nothing if too little is left.
class Reader {
 public:
  explicit Reader(std::string_view bytes) : rest_(bytes) {}

  bool empty() const { return rest_.empty(); }

  std::optional<std::string_view> Take(size_t size) {
    if (size > rest_.size()) return std::nullopt;
    const std::string_view taken = rest_.substr(0, size);
    rest_.remove_prefix(size);
    return taken;
  }

  std::optional<uint8_t> Octet() {
    const auto taken = Take(1);
    if (!taken) return std::nullopt;
    return static_cast<uint8_t>(taken->front());
  }

  std::optional<uint16_t> TwoOctets() {
    const auto taken = Take(2);
    if (!taken) return std::nullopt;
    return static_cast<uint8_t>(taken->front()) << 8 | static_cast<uint8_t>(taken->back());
  }

  // A value behind one length octet.
  std::optional<std::string_view> Lv() {
    const auto size = Octet();
    return size ? Take(*size) : std::nullopt;
  }

  // A value behind two.
  std::optional<std::string_view> LvE() {
    const auto size = TwoOctets();
    return size ? Take(*size) : std::nullopt;
  }

 private:
  std::string_view rest_;
};

// An IE of a message that has no length octet, though its IEI would suggest one.
struct FixedIe {
  uint8_t iei;
  uint8_t value_size;
};

// Those of ATTACH REQUEST (8.2.4), SERVICE REJECT (8.2.24) and BEARER RESOURCE MODIFICATION REQUEST
// (8.3.10).
inline constexpr FixedIe kFixedInAttach[] = {{0x19, 3}, {0x52, 5}, {0x5C, 2}, {0x13, 5}, {0x17, 1}};
inline constexpr FixedIe kFixedInServiceReject[] = {{0x5B, 1}};
inline constexpr uint8_t kEsmCauseIei = 0x58;
inline constexpr FixedIe kFixedInModification[] = {{kEsmCauseIei, 1}};

struct Ie {
  // For a one-octet IE, the high nibble with a zero below it.
  uint8_t iei;
  // Never empty. For a one-octet IE, that octet.
  std::string_view value;

  uint8_t first_octet() const { return static_cast<uint8_t>(value.front()); }
};

// Walks the optional part of a message, in whatever order the sender put it. Passes over repeated
// IEs (7.6.3), and over empty or cut-off ones (7.7.1).
class OptionalIes {
 public:
  explicit OptionalIes(Reader reader, std::span<const FixedIe> fixed = {})
      : reader_(reader), fixed_(fixed) {}

  std::optional<Ie> Next();

  // Whether an IEI so far was "comprehension required" (TS 24.007 11.2.5). No message that we read
  // defines one, so any is unknown.
  bool met_required_unknown() const { return met_required_unknown_; }

 private:
  std::optional<std::string_view> ValueOf(uint8_t iei);

  Reader reader_;
  std::span<const FixedIe> fixed_;
  std::bitset<256> seen_;
  bool met_required_unknown_ = false;
};

// The message behind a security header (8.2.23), or `pdu` itself if it has none.
std::string_view StripSecurityHeader(std::string_view pdu);

// Whether it has the security header of a ciphered message.
bool SaysCiphered(std::string_view pdu);

// How many zero octets follow the last IE, as a modem's log or a buffer of fixed size leaves them.
// On the wire they would be an unknown IE that requires comprehension (TS 24.007 11.2.5). Zero for
// a message that neither ReadUplink() nor ReadDownlink() looks into.
size_t CountPadding(std::string_view pdu);

}  // namespace esm::nas
