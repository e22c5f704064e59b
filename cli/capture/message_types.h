// The NAS message types (9.8) that a capture is followed by, beside those that nas/ reads.
#pragma once

#include <cstdint>

namespace esm::cli {

enum EmmType : uint8_t {
  kAttachRequest = 0x41,
  kControlPlaneServiceRequest = 0x4D,
  kLastEmmType = 0x69,
};

enum EsmType : uint8_t {
  kActivateDefaultBearer = 0xC1,
  kActivateDefaultBearerReject = 0xC3,
  kActivateDedicatedBearer = 0xC5,
  kActivateDedicatedBearerReject = 0xC7,
  kModifyBearer = 0xC9,
  kDeactivateBearer = 0xCD,
  kLastEsmType = 0xEB,
};

}  // namespace esm::cli
