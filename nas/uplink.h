// Reads what a UE sends. No input is an error: what is wrong with it is part of the result.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "nas/cause.h"
#include "nas/types.h"

namespace esm::nas {

enum class UplinkKind : uint8_t {
  // Too short to have a type (7.2), or no ESM message, or a broken ATTACH REQUEST.
  kUnreadable,
  // One of the four requests.
  kRequest,
  kInformationResponse,
  kDataTransport,
  // ESM DUMMY MESSAGE.
  kDummy,
  // Another message that a UE may send, which asks for nothing.
  kOther,
  // An unknown or downlink-only type (7.4).
  kUnknownType,
};

struct Uplink {
  UplinkKind kind = UplinkKind::kUnreadable;
  // Why it is unreadable, or, for a request, why it earns #96 (7.5). Static text.
  std::string_view fault;

  uint8_t header_bearer_id = 0;
  uint8_t pti = 0;
  uint8_t message_type = 0;
  bool in_attach = false;
  // So its security header says, which an MME that deciphers in place leaves as it is.
  bool says_ciphered = false;

  // The rest is set as far as the message has it and could be read.
  Procedure procedure = Procedure::kPdnConnectivity;
  std::optional<PdnType> pdn_type;
  RequestType request_type = RequestType::kInitial;
  // Dotted, as the UE spelled it. Empty: none.
  std::string apn;
  // There was an APN IE, which counts as absent (7.7.1).
  bool apn_unreadable = false;
  bool esm_information_transfer = false;
  bool low_priority = false;
  // The linked EPS bearer identity, or that for the packet filters.
  uint8_t bearer_id = 0;
  // Zero: none.
  uint8_t qci = 0;
  // Points into the bytes that were read.
  std::string_view traffic_flow_aggregate;
  // A modification has one when the UE wants to release resources.
  std::optional<Cause> cause;
};

// `pdu` is deciphered: an ESM message or an ATTACH REQUEST, with or without a security header.
Uplink ReadUplink(std::string_view pdu);

// Set fields of a request from their codes on the wire, and its fault if a code is reserved.
void SetConnectivityTypes(unsigned pdn_type, unsigned request_type, Uplink& request);
void SetBearerId(unsigned bearer_id, Uplink& request);

}  // namespace esm::nas
