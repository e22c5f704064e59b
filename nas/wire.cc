#include "nas/wire.h"

#include <algorithm>

namespace esm::nas {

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
  if (pdu.empty()) return pdu;
  const auto first = static_cast<uint8_t>(pdu.front());
  const int header_type = first >> 4;
  // 9.3.1: types 1 to 4 wrap a whole message.
  if ((first & 0xF) != kEmmDiscriminator || header_type < 1 || header_type > 4) return pdu;
  return pdu.substr(std::min(kHeaderSize, pdu.size()));
}

}  // namespace esm::nas
