// Access point names (TS 23.003 clause 9).
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace esm::nas {

// In dotted form, which is one shorter than the 100 octets on the wire.
inline constexpr size_t kMaxApnSize = 99;

// Whether `text` can stand for an APN at all: printable ASCII of a length that fits the IE. This
// is far looser than TS 23.003, because devices are.
bool IsReadableApn(std::string_view text);

// The dotted form of the value of an APN IE, in the UE's letter case. Empty if it cannot be read.
std::string ReadApn(std::string_view value);

// The form in which APNs are compared: lower case, with no operator identifier.
std::string NormalizeApn(std::string_view text);

}  // namespace esm::nas
