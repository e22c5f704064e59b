#include "nas/digits.h"

#include <algorithm>
#include <array>
#include <charconv>

#include "absl/strings/ascii.h"

namespace esm::nas {
namespace {

// The weight of the last digit, by the number of digits.
constexpr auto kWeight = [] {
  std::array<uint64_t, Digits::kMaxSize + 1> weights{};
  weights.back() = 1;
  for (int size = Digits::kMaxSize; size > 0; --size) weights[size - 1] = weights[size] * 10;
  return weights;
}();

}  // namespace

std::optional<Digits> Digits::Parse(std::string_view text) {
  if (text.empty() || text.size() > kMaxSize) return std::nullopt;
  uint64_t number = 0;
  for (const char digit : text) {
    if (!absl::ascii_isdigit(digit)) return std::nullopt;
    number = number * 10 + (digit - '0');
  }
  return Digits(number * kWeight[text.size()], static_cast<int>(text.size()));
}

std::optional<Digits> Digits::FromPacked(uint64_t packed) {
  const uint64_t padded = packed >> 4;
  const int size = static_cast<int>(packed & 0xF);
  if (size == 0 || padded >= kWeight[0] || padded % kWeight[size] != 0) return std::nullopt;
  return Digits(padded, size);
}

std::string Digits::ToString() const {
  std::string text(size(), '0');
  uint64_t rest = padded() / kWeight[size()];
  for (auto digit = text.rbegin(); rest > 0; rest /= 10) *digit++ = '0' + rest % 10;
  return text;
}

Digits Digits::Prefix(int count) const {
  if (count >= size()) return *this;
  return {padded() - padded() % kWeight[count], count};
}

std::optional<Digits> ParseImsi(std::string_view text) {
  constexpr size_t kShortestImsi = 6;
  return text.size() >= kShortestImsi ? Digits::Parse(text) : std::nullopt;
}

std::optional<Digits> ParsePlmn(std::string_view text) {
  constexpr size_t kMccSize = 3;
  std::array<char, 6> digits;
  size_t size = 0;
  for (size_t i = 0; i < text.size(); ++i) {
    if (i == kMccSize && text[i] == '-') continue;
    if (size == digits.size()) return std::nullopt;
    digits[size++] = text[i];
  }
  return size >= 5 ? Digits::Parse({digits.data(), size}) : std::nullopt;
}

std::optional<Digits> ParseImei(std::string_view imei) {
  constexpr size_t kDeviceSize = 14;
  constexpr size_t kImeisvSize = 16;
  if (imei.size() < kDeviceSize || imei.size() > kImeisvSize) return std::nullopt;
  if (!std::all_of(imei.begin() + kDeviceSize, imei.end(), absl::ascii_isdigit)) {
    return std::nullopt;
  }
  return Digits::Parse(imei.substr(0, kDeviceSize));
}

std::optional<Digits> ParseImeiTac(std::string_view imei) {
  const std::optional<Digits> device = ParseImei(imei);
  return device ? std::optional(device->Prefix(kImeiTacSize)) : std::nullopt;
}

std::optional<std::string> ParseHex(std::string_view digits) {
  if (digits.size() % 2 != 0) return std::nullopt;
  std::string octets;
  octets.reserve(digits.size() / 2);
  for (; !digits.empty(); digits.remove_prefix(2)) {
    const char* const begin = &digits.front();
    uint8_t octet = 0;
    if (std::from_chars(begin, begin + 2, octet, 16).ptr != begin + 2) return std::nullopt;
    octets.push_back(static_cast<char>(octet));
  }
  return octets;
}

}  // namespace esm::nas
