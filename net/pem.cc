#include "net/pem.h"

#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/x509.h>

#include <cerrno>
#include <cstdio>
#include <ctime>
#include <memory>
#include <system_error>
#include <utility>

#include "absl/strings/str_format.h"

namespace esm::net {
namespace {

constexpr size_t kMaxFileSize = 4 << 20;

using Bio = std::unique_ptr<BIO, decltype(&BIO_free)>;
using Certificate = std::unique_ptr<X509, decltype(&X509_free)>;
using Key = std::unique_ptr<EVP_PKEY, decltype(&EVP_PKEY_free)>;

absl::Status Fault(const std::string& path, const std::string& what) {
  ERR_clear_error();
  return absl::InvalidArgumentError(absl::StrFormat("%s: %s", path, what));
}

absl::StatusOr<std::string> ReadFile(const std::string& path) {
  const std::unique_ptr<FILE, int (*)(FILE*)> file(std::fopen(path.c_str(), "re"), std::fclose);
  if (file == nullptr) return Fault(path, std::generic_category().message(errno));
  std::string text;
  char block[4096];
  while (std::feof(file.get()) == 0) {
    text.append(block, std::fread(block, 1, sizeof block, file.get()));
    if (std::ferror(file.get()) != 0) return Fault(path, std::generic_category().message(errno));
    if (text.size() > kMaxFileSize) return Fault(path, "too large for a PEM file");
  }
  return text;
}

Bio Source(const std::string& pem) { return {BIO_new_mem_buf(pem.data(), pem.size()), BIO_free}; }

// Without it, OpenSSL would ask at the terminal.
int NoPassphrase(char* /*buffer*/, int /*size*/, int /*writing*/, void* /*context*/) { return -1; }

// Checks all of them, and gives the first.
absl::StatusOr<Certificate> ParseCertificates(const std::string& path, const std::string& pem) {
  const Bio source = Source(pem);
  const auto next = [&] {
    return Certificate(PEM_read_bio_X509(source.get(), nullptr, NoPassphrase, nullptr), X509_free);
  };
  Certificate first = next();
  if (first == nullptr) return Fault(path, "holds no certificate in PEM form");
  while (next() != nullptr) {
  }
  if (ERR_GET_REASON(ERR_peek_last_error()) != PEM_R_NO_START_LINE) {
    return Fault(path, "holds a damaged certificate");
  }
  ERR_clear_error();
  return first;
}

absl::Time ToTime(const ASN1_TIME* time) {
  std::tm parts = {};
  ASN1_TIME_to_tm(time, &parts);
  return absl::FromTM(parts, absl::UTCTimeZone());
}

std::string Format(absl::Time time) {
  return absl::FormatTime("%Y-%m-%d at %H:%M:%S UTC", time, absl::UTCTimeZone());
}

}  // namespace

absl::StatusOr<Identity> ReadIdentity(const std::string& cert_path, const std::string& key_path) {
  absl::StatusOr<std::string> cert_pem = ReadFile(cert_path);
  if (!cert_pem.ok()) return cert_pem.status();
  absl::StatusOr<std::string> key_pem = ReadFile(key_path);
  if (!key_pem.ok()) return key_pem.status();

  const absl::StatusOr<Certificate> cert = ParseCertificates(cert_path, *cert_pem);
  if (!cert.ok()) return cert.status();
  const Key key(PEM_read_bio_PrivateKey(Source(*key_pem).get(), nullptr, NoPassphrase, nullptr),
                EVP_PKEY_free);
  if (key == nullptr) return Fault(key_path, "holds no unencrypted private key in PEM form");
  if (X509_check_private_key(cert->get(), key.get()) != 1) {
    return Fault(key_path, "is not the key of the certificate in " + cert_path);
  }
  return Identity{*std::move(cert_pem), *std::move(key_pem),
                  ToTime(X509_get0_notBefore(cert->get())),
                  ToTime(X509_get0_notAfter(cert->get()))};
}

absl::StatusOr<std::string> ReadAuthorities(const std::string& path) {
  absl::StatusOr<std::string> pem = ReadFile(path);
  if (!pem.ok()) return pem;
  absl::Status parsed = ParseCertificates(path, *pem).status();
  if (!parsed.ok()) return parsed;
  return pem;
}

std::string DescribeInvalidity(const Identity& identity, absl::Time now) {
  if (now > identity.valid_until) return "expired on " + Format(identity.valid_until);
  if (now < identity.valid_from) return "is not valid before " + Format(identity.valid_from);
  return "";
}

absl::StatusOr<ClientPem> ReadTlsFiles(const ClientTls& tls) {
  const absl::StatusOr<std::string> authorities =
      tls.ca.empty() ? std::string() : ReadAuthorities(tls.ca);
  if (!authorities.ok()) return authorities.status();
  const absl::StatusOr<Identity> identity =
      tls.cert.empty() ? Identity() : ReadIdentity(tls.cert, tls.key);
  if (!identity.ok()) return identity.status();
  return ClientPem{*authorities, *identity};
}

}  // namespace esm::net
