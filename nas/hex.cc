#include "nas/hex.h"

#include <charconv>
#include <cstdint>

namespace esm::nas {

std::optional<std::string> ParseHex(std::string_view digits) {
  if (digits.size() % 2 != 0) return std::nullopt;
  std::string octets;
  octets.reserve(digits.size() / 2);
  for (; !digits.empty(); digits.remove_prefix(2)) {
    const char* const end = digits.data() + 2;
    uint8_t octet = 0;
    if (std::from_chars(digits.data(), end, octet, 16).ptr != end) return std::nullopt;
    octets.push_back(static_cast<char>(octet));
  }
  return octets;
}

}  // namespace esm::nas
