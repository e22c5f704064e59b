#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

namespace esm::nas {

// One to 15 decimal digits in one word, with their leading zeros: an IMSI, a PLMN, a TAC, or a
// prefix of one. Ordered as the text would be.
class Digits {
 public:
  static constexpr int kMaxSize = 15;

  static std::optional<Digits> Parse(std::string_view text);
  // The inverse of packed(). Empty for a word that packed() cannot return.
  static std::optional<Digits> FromPacked(uint64_t packed);

  // The number padded on the right to 15 digits, times 16, plus size(). Under 2^54, never zero.
  uint64_t packed() const { return packed_; }
  int size() const { return static_cast<int>(packed_ & 0xF); }
  std::string ToString() const;

  // The first `count` digits, or all if there are fewer. Requires count >= 1.
  Digits Prefix(int count) const;
  bool StartsWith(Digits prefix) const { return Prefix(prefix.size()) == prefix; }

  auto operator<=>(const Digits&) const = default;

  template <typename Hash>
  friend Hash AbslHashValue(Hash hash, Digits digits) {
    return Hash::combine(std::move(hash), digits.packed_);
  }

 private:
  Digits(uint64_t padded, int size) : packed_(padded << 4 | size) {}
  uint64_t padded() const { return packed_ >> 4; }

  uint64_t packed_;
};

// 6 to 15 digits (TS 23.003 2.2).
std::optional<Digits> ParseImsi(std::string_view text);

// MCC and MNC, as "001-01" or "00101".
std::optional<Digits> ParsePlmn(std::string_view text);

// What names one device: the first 14 of the 14 to 16 digits of an IMEI or IMEISV (TS 23.003 6.2).
std::optional<Digits> ParseImei(std::string_view imei);

// The Type Allocation Code: the first 8 of those.
inline constexpr int kImeiTacSize = 8;
std::optional<Digits> ParseImeiTac(std::string_view imei);

// The octets that pairs of hex digits spell. Empty for any other text. Abseil has no function for
// this that both its old and its current releases support.
std::optional<std::string> ParseHex(std::string_view digits);

}  // namespace esm::nas
