// The NAS message types (9.8) that we tell apart, beside those of the four requests.
#pragma once

#include <cstdint>

namespace esm::nas {

enum EmmType : uint8_t {
  kAttachRequest = 0x41,
  kAttachAccept = 0x42,
  kAttachReject = 0x44,
  kTrackingAreaUpdateAccept = 0x49,
  kControlPlaneServiceRequest = 0x4D,
  kGutiReallocationCommand = 0x50,
  kSecurityModeCommand = 0x5D,
  kLastEmmType = 0x69,
};

enum EsmType : uint8_t {
  kActivateDefaultBearer = 0xC1,
  kActivateDefaultBearerReject = 0xC3,
  kActivateDedicatedBearer = 0xC5,
  kActivateDedicatedBearerReject = 0xC7,
  kModifyBearer = 0xC9,
  kDeactivateBearer = 0xCD,
  kEsmInformationResponse = 0xDA,
  kEsmDummyMessage = 0xDC,
  kEsmStatus = 0xE8,
  kEsmDataTransport = 0xEB,
  kLastEsmType = kEsmDataTransport,
};

// 9.3.1: the first octet of a protected message.
enum SecurityHeader : uint8_t {
  kCiphered = 0x27,
  // Only a SECURITY MODE COMPLETE has it.
  kCipheredWithNewContext = 0x47,
  // Only the container of a CONTROL PLANE SERVICE REQUEST is ciphered.
  kPartlyCiphered = 0x57,
};

}  // namespace esm::nas
