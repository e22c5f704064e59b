#include "policy/audit/pseudonyms.h"

#include <openssl/evp.h>
#include <openssl/sha.h>

#include <algorithm>
#include <array>
#include <iomanip>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"

namespace esm::policy {
namespace {

constexpr size_t kShortestKey = 32;
constexpr int kLongestKey = 1024;
constexpr size_t kFewestHiddenDigits = 4;
constexpr int kRounds = 10;

struct Number {
  uint64_t value = 0;
  uint64_t modulus = 1;
  int digits = 0;
};

Number ReadNumber(std::string_view digits) {
  Number number;
  for (const char digit : digits) {
    number = {number.value * 10 + (digit - '0'), number.modulus * 10, number.digits + 1};
  }
  return number;
}

}  // namespace

absl::StatusOr<Pseudonyms> Pseudonyms::FromKeyFile(std::istream& file, const std::string& name) {
  std::string secret;
  file >> std::setw(kLongestKey) >> secret;
  if (secret.size() < kShortestKey) {
    return absl::InvalidArgumentError(absl::StrFormat(
        "%s is not a key for the decision log: it must start with a word of at least %d characters",
        name, kShortestKey));
  }
  std::array<uint8_t, SHA256_DIGEST_LENGTH> key;
  SHA256(reinterpret_cast<const uint8_t*>(secret.data()), secret.size(), key.data());
  Cipher cipher(EVP_CIPHER_CTX_new(), EVP_CIPHER_CTX_free);
  if (cipher == nullptr ||
      EVP_EncryptInit_ex(cipher.get(), EVP_aes_256_ecb(), nullptr, key.data(), nullptr) != 1) {
    return absl::InternalError("OpenSSL offers no AES");
  }
  return Pseudonyms(std::move(cipher));
}

// No identity has a tweak of zero.
Pseudonyms::Pseudonyms(Cipher cipher)
    : cipher_(std::move(cipher)), key_id_(absl::StrFormat("%08x", Prf(0, 0) >> 32)) {}

// A Feistel network over the two decimal halves, with AES as its round function. OpenSSL has no
// format-preserving mode. Logs outlive releases, so the result must never change.
std::string Pseudonyms::Permute(std::string_view digits, size_t kept, bool forward) {
  if (digits.size() < 6 || digits.size() > 16 ||
      !std::ranges::all_of(digits, absl::ascii_isdigit)) {
    return "";
  }
  const std::string_view prefix =
      digits.substr(0, std::min(kept, digits.size() - kFewestHiddenDigits));
  const std::string_view hidden = digits.substr(prefix.size());
  std::array<Number, 2> halves = {ReadNumber(hidden.substr(0, hidden.size() / 2)),
                                  ReadNumber(hidden.substr(hidden.size() / 2))};
  const uint64_t tweak = ReadNumber(prefix).value << 16 | digits.size() << 8;
  for (int step = 0; step < kRounds; ++step) {
    const int round = forward ? step : kRounds - 1 - step;
    Number& half = halves[round % 2];
    const uint64_t shift = Prf(tweak | round, halves[1 - round % 2].value) % half.modulus;
    half.value += forward ? shift : half.modulus - shift;
    if (half.value >= half.modulus) half.value -= half.modulus;
  }
  std::string result(digits);
  auto digit = result.rbegin();
  for (Number half : {halves[1], halves[0]}) {
    for (; half.digits-- > 0; half.value /= 10) *digit++ = '0' + half.value % 10;
  }
  return result;
}

uint64_t Pseudonyms::Prf(uint64_t tweak, uint64_t value) {
  std::array<uint8_t, 16> block;
  for (int i = 0; i < 8; ++i) {
    block[i] = tweak >> 8 * i;
    block[8 + i] = value >> 8 * i;
  }
  int size = 0;
  EVP_EncryptUpdate(cipher_.get(), block.data(), &size, block.data(), block.size());
  uint64_t result = 0;
  for (int i = 0; i < 8; ++i) result = result << 8 | block[i];
  return result;
}

}  // namespace esm::policy
