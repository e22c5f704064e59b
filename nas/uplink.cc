#include "nas/uplink.h"

#include "nas/apn.h"
#include "nas/wire.h"

namespace esm::nas {
namespace {

constexpr uint8_t kApnIei = 0x28;
constexpr std::string_view kCutShort = "the mandatory part is cut short";

UplinkKind KindOf(uint8_t type) {
  if (const auto procedure = ProcedureOf(type); procedure && type == RequestTypeOctet(*procedure)) {
    return UplinkKind::kRequest;
  }
  switch (type) {
    case kEsmInformationResponse: return UplinkKind::kInformationResponse;
    case kEsmDataTransport: return UplinkKind::kDataTransport;
    case kEsmDummyMessage: return UplinkKind::kDummy;
    case 0xC2:  // Accepts and rejects of the network's own procedures.
    case 0xC3:
    case 0xC6:
    case 0xC7:
    case 0xCA:
    case 0xCB:
    case 0xCE:
    case 0xE9:  // REMOTE UE REPORT
    case kEsmStatus: return UplinkKind::kOther;
    default: return UplinkKind::kUnknownType;
  }
}

void ReadMandatoryPart(Reader& reader, Uplink& request) {
  const auto octet = reader.Octet();
  if (!octet) {
    request.fault = kCutShort;
    return;
  }
  if (request.procedure == Procedure::kPdnConnectivity) {
    SetConnectivityTypes(*octet >> 4 & 0x7, *octet & 0x7, request);
    return;
  }
  SetBearerId(*octet & 0xF, request);
  if (request.procedure == Procedure::kPdnDisconnect) return;

  request.traffic_flow_aggregate = reader.Lv().value_or("");
  if (request.traffic_flow_aggregate.empty()) {
    request.fault = "the traffic flow aggregate is missing or cut short";
  } else if (request.procedure == Procedure::kBearerResourceAllocation) {
    const auto qci = Reader(reader.Lv().value_or("")).Octet();
    if (!qci) request.fault = "the required traffic flow QoS is missing or cut short";
    request.qci = qci.value_or(0);
  }
}

void SetApn(const Ie& ie, Uplink& message) {
  message.apn = ReadApn(ie.value);
  message.apn_unreadable = message.apn.empty();
}

// 8.3.8, 8.3.10, 8.3.20, 8.3.22. An IEI means something only within its message.
void ReadOptionalPart(Reader reader, Uplink& request) {
  constexpr uint8_t kQosIei = 0x5B;
  constexpr uint8_t kDevicePropertiesIei = 0xC0;
  constexpr uint8_t kTransferFlagIei = 0xD0;

  const bool connectivity = request.procedure == Procedure::kPdnConnectivity;
  const bool modification = request.procedure == Procedure::kBearerResourceModification;
  OptionalIes ies = modification ? OptionalIes(reader, kFixedInModification) : OptionalIes(reader);
  while (const auto ie = ies.Next()) {
    if (ie->iei == kDevicePropertiesIei && request.procedure != Procedure::kPdnDisconnect) {
      request.low_priority = (ie->first_octet() & 1) != 0;
    } else if (connectivity && ie->iei == kApnIei) {
      SetApn(*ie, request);
    } else if (connectivity && ie->iei == kTransferFlagIei) {
      request.esm_information_transfer = (ie->first_octet() & 1) != 0;
    } else if (modification && ie->iei == kQosIei) {
      request.qci = ie->first_octet();
    } else if (modification && ie->iei == kEsmCauseIei) {
      // 9.9.4.4: the network reads an unlisted value as #111.
      request.cause = CauseFromNumber(ie->first_octet()).value_or(Cause::kProtocolErrorUnspecified);
    }
  }
  if (ies.met_required_unknown()) request.fault = "an unknown IE requires comprehension";
}

void ReadEsm(std::string_view bytes, Uplink& message) {
  Reader reader(bytes);
  const auto first = reader.Octet();
  const auto pti = reader.Octet();
  const auto type = reader.Octet();
  if (!type) {
    message.fault = "too short to hold a message type";
    return;
  }
  if ((*first & 0xF) != kEsmDiscriminator) {
    message.fault = "not an ESM message or an ATTACH REQUEST; it may still be ciphered";
    return;
  }
  message.header_bearer_id = *first >> 4;
  message.pti = *pti;
  message.message_type = *type;
  message.kind = KindOf(*type);

  if (message.kind == UplinkKind::kRequest) {
    message.procedure = *ProcedureOf(*type);
    ReadMandatoryPart(reader, message);
    if (message.fault.empty()) ReadOptionalPart(reader, message);
  } else if (message.kind == UplinkKind::kInformationResponse) {
    OptionalIes ies(reader);
    while (const auto ie = ies.Next()) {
      if (ie->iei == kApnIei) SetApn(*ie, message);
    }
  }
}

// 8.2.4, after the header.
void ReadAttachRequest(Reader reader, Uplink& message) {
  constexpr uint8_t kDevicePropertiesIei = 0xD0;

  message.in_attach = true;
  // The attach type, the identity and the UE network capability come first.
  const auto container = reader.Octet() && reader.Lv() && reader.Lv() ? reader.LvE() : std::nullopt;
  if (!container) {
    message.fault = "the ATTACH REQUEST ends before its ESM message does";
    return;
  }
  ReadEsm(*container, message);

  OptionalIes ies(reader, kFixedInAttach);
  while (const auto ie = ies.Next()) {
    if (ie->iei == kDevicePropertiesIei && (ie->first_octet() & 1) != 0) {
      message.low_priority = true;
    }
  }
}

}  // namespace

Uplink ReadUplink(std::string_view pdu) {
  const std::string_view plain = StripSecurityHeader(pdu);
  Uplink message;
  message.says_ciphered = SaysCiphered(pdu);
  Reader reader(plain);
  if (reader.Octet() == kEmmDiscriminator && reader.Octet() == kAttachRequest) {
    ReadAttachRequest(reader, message);
  } else {
    ReadEsm(plain, message);
  }
  return message;
}

// TS 24.007 11.4.2: a reserved value makes an IE faulty.
void SetConnectivityTypes(unsigned pdn_type, unsigned request_type, Uplink& request) {
  request.pdn_type = PdnTypeFromCode(pdn_type);
  if (!request.pdn_type) request.fault = "the PDN type is missing or reserved";
  const auto type = RequestTypeFromCode(request_type);
  if (!type) request.fault = "the request type is reserved";
  request.request_type = type.value_or(RequestType::kInitial);
}

void SetBearerId(unsigned bearer_id, Uplink& request) {
  request.bearer_id = bearer_id;
  // 9.9.4.6.
  if (bearer_id == 0) request.fault = "the EPS bearer that it refers to is missing or reserved";
}

}  // namespace esm::nas
