// Uplink messages in hex, built by hand from the tables of TS 24.301 clause 8.
#pragma once

#include <array>

namespace esm::test {

// PTI 5, IPv4, initial, APN "internet", low priority.
inline constexpr char kPdnRequest[] = "02 05 D0 11 28 09 08 696E7465726E6574 C1";
// PTI 5, IPv4v6.
inline constexpr char kEmergencyRequest[] = "02 05 D0 34";
// PTI 1, IPv4v6, with the transfer flag. The D1 near the end says low priority.
inline constexpr char kAttachRequest[] =
    "07 41 71 08 0910101032547698 02 E0E0 0005 02 01 D0 31 D1 5C 0A 00 D1 C1";
// PTI 1, APN "ims".
inline constexpr char kInformationResponse[] = "02 01 DA 28 04 03 696D73";
// PTI 6, linked to bearer 5: a new TFT for remote port 5060, QCI 9, low priority.
inline constexpr char kAllocationRequest[] = "02 06 D4 05 07 21 31 01 03 50 13C4 01 09 C1";
// PTI 7, bearer 6: deletes filter 1 with cause #36, low priority.
inline constexpr char kReleasingModification[] = "02 07 D6 06 02 A1 01 58 24 C1";
// PTI 7, bearer 6: adds a filter, and asks for QCI 1.
inline constexpr char kModificationRequest[] = "02 07 D6 06 07 61 31 01 03 50 13C4 5B 01 01";
// PTI 8, bearer 5.
inline constexpr char kDisconnectRequest[] = "02 08 D2 05";
// Behind a security header: PTI 9, IPv4v6, with options and extended options.
inline constexpr char kProtectedRequest[] = "27 11223344 07 02 09 D0 31 27 04 80 000D00 7B 0001 80";

inline constexpr std::array kSampleRequests = {
    &kPdnRequest[0],        &kEmergencyRequest[0],      &kAttachRequest[0],
    &kAllocationRequest[0], &kReleasingModification[0], &kModificationRequest[0],
    &kDisconnectRequest[0], &kProtectedRequest[0]};

}  // namespace esm::test
