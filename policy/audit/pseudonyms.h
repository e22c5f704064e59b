#pragma once

#include <cstddef>
#include <cstdint>
#include <istream>
#include <memory>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"

struct evp_cipher_ctx_st;

namespace esm::policy {

// Swaps the end of an identity for other digits, one to one, so that a log still tells subscribers
// apart, and whoever holds the key can tell who they are. For one thread.
class Pseudonyms {
 public:
  // The key is the first word of the file, which `name` stands for in an error.
  static absl::StatusOr<Pseudonyms> FromKeyFile(std::istream& file, const std::string& name);

  // Eight hex digits that tell this key from others.
  const std::string& key_id() const { return key_id_; }

  // Both leave the first `kept` digits, or fewer of a short identity. They give nothing for what
  // is not 6 to 16 digits.
  std::string Hide(std::string_view identity, size_t kept) { return Permute(identity, kept, true); }
  std::string Reveal(std::string_view pseudonym, size_t kept) {
    return Permute(pseudonym, kept, false);
  }

 private:
  using Cipher = std::unique_ptr<evp_cipher_ctx_st, void (*)(evp_cipher_ctx_st*)>;

  explicit Pseudonyms(Cipher cipher);
  std::string Permute(std::string_view digits, size_t kept, bool forward);
  uint64_t Prf(uint64_t tweak, uint64_t value);

  Cipher cipher_;
  std::string key_id_;
};

}  // namespace esm::policy
