#include "nas/wire.h"

#include <algorithm>

namespace esm::nas {
namespace {

// 9.3.1. Zero: there is no security header.
int SecurityHeaderType(std::string_view pdu) {
  const uint8_t first = pdu.empty() ? 0 : pdu.front();
  return (first & 0xF) == kEmmDiscriminator ? first >> 4 : 0;
}

}  // namespace

std::optional<Ie> OptionalIes::Next() {
  while (const auto first = reader_.Take(1)) {
    const auto octet = static_cast<uint8_t>(first->front());
    if (octet <= 0x0F || octet == 0x7E || octet == 0x7F) met_required_unknown_ = true;

    const bool single_octet = octet >= 0x80;
    const uint8_t iei = single_octet ? octet & 0xF0 : octet;
    const auto value = single_octet ? first : ValueOf(iei);
    if (!value) break;

    const bool repeated = seen_[iei];
    seen_[iei] = true;
    if (!repeated && !value->empty()) return Ie{iei, *value};
  }
  reader_ = Reader({});
  return std::nullopt;
}

std::optional<std::string_view> OptionalIes::ValueOf(uint8_t iei) {
  for (const FixedIe& fixed : fixed_) {
    if (fixed.iei == iei) return reader_.Take(fixed.value_size);
  }
  // TS 24.007 11.2.4.
  return iei >= 0x78 ? reader_.LvE() : reader_.Lv();
}

std::string_view StripSecurityHeader(std::string_view pdu) {
  constexpr size_t kHeaderSize = 6;
  const int type = SecurityHeaderType(pdu);
  // 9.3.1: types 1 to 4 wrap a whole message.
  return type >= 1 && type <= 4 ? pdu.substr(std::min(kHeaderSize, pdu.size())) : pdu;
}

bool SaysCiphered(std::string_view pdu) {
  const int type = SecurityHeaderType(pdu);
  return type == 2 || type == 4;
}

}  // namespace esm::nas
