#include "nas/wire.h"

#include <algorithm>
#include <array>

namespace esm::nas {
namespace {

// 9.3.1. Zero: there is no security header.
int SecurityHeaderType(std::string_view pdu) {
  const uint8_t first = pdu.empty() ? 0 : pdu.front();
  return (first & 0xF) == kEmmDiscriminator ? first >> 4 : 0;
}

// What a message has after its type (clause 8).
struct Layout {
  uint8_t type;
  // A letter for each mandatory IE: V for one octet, L for an LV, and E for an LV-E.
  std::string_view mandatory;
  std::span<const FixedIe> fixed;
};

constexpr auto kLayouts = std::to_array<Layout>({
    {0x41, "VLLE", kFixedInAttach},      // ATTACH REQUEST
    {0x44, "V"},                         // ATTACH REJECT
    {0x4B, "V"},                         // TRACKING AREA UPDATE REJECT
    {0x4E, "V", kFixedInServiceReject},  // SERVICE REJECT
    {0xCD, "V"},                         // DEACTIVATE EPS BEARER CONTEXT REQUEST
    {0xD0, "V"},                         // PDN CONNECTIVITY REQUEST, and its reject
    {0xD1, "V"},
    {0xD2, "V"},  // PDN DISCONNECT REQUEST
    {0xD3, "V"},
    {0xD4, "VLL"},  // BEARER RESOURCE ALLOCATION REQUEST
    {0xD5, "V"},
    {0xD6, "VL", kFixedInModification},  // BEARER RESOURCE MODIFICATION REQUEST
    {0xD7, "V"},
    {0xDA, ""},  // ESM INFORMATION RESPONSE
    {kEsmStatus, "V"},
});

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

size_t CountPadding(std::string_view pdu) {
  const std::string_view plain = StripSecurityHeader(pdu);
  Reader reader(plain);
  // An ESM message has its PTI before its type.
  std::optional<std::string_view> last = reader.Take(plain.starts_with(kEmmDiscriminator) ? 2 : 3);
  if (!last) return 0;
  const auto* layout =
      std::ranges::find(kLayouts, static_cast<uint8_t>(last->back()), &Layout::type);
  if (layout == kLayouts.end()) return 0;
  for (const char format : layout->mandatory) {
    last = format == 'V' ? reader.Take(1) : format == 'L' ? reader.Lv() : reader.LvE();
    if (!last) return 0;
  }
  OptionalIes ies(reader, layout->fixed);
  while (const auto ie = ies.Next()) last = ie->value;
  const std::string_view rest(last->end(), plain.end());
  return rest.find_first_not_of('\0') == std::string_view::npos ? rest.size() : 0;
}

}  // namespace esm::nas
