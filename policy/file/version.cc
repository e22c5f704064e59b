#include "policy/file/version.h"

#include <openssl/sha.h>

#include "absl/strings/escaping.h"

namespace esm::policy {
namespace {

std::string Sha256(std::string_view bytes) {
  std::string digest(SHA256_DIGEST_LENGTH, '\0');
  SHA256(reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size(),
         reinterpret_cast<unsigned char*>(digest.data()));
  return digest;
}

}  // namespace

Version::Version(std::string_view policy_file) : digest_(Sha256(policy_file)) {}

void Version::Add(std::string_view list_file) { digest_ = Sha256(digest_ + Sha256(list_file)); }

std::string Version::ToString() const { return absl::BytesToHexString(digest_.substr(0, 6)); }

}  // namespace esm::policy
