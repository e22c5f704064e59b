// Reads and checks the files of TLS, since gRPC does not say what is wrong with them.
#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "absl/time/time.h"

namespace esm::net {

struct Identity {
  // Both in PEM.
  std::string cert;
  std::string key;
  // Of the first certificate of the chain.
  absl::Time valid_from;
  absl::Time valid_until;

  bool operator==(const Identity&) const = default;
};

// Fails, naming the file, unless both parse and the key is the certificate's.
absl::StatusOr<Identity> ReadIdentity(const std::string& cert_path, const std::string& key_path);

// Fails, naming the file, unless it holds certificates, all of them whole.
absl::StatusOr<std::string> ReadAuthorities(const std::string& path);

// "expired on ..." or "is not valid before ...". Empty if it is valid at `now`.
std::string DescribeInvalidity(const Identity& identity, absl::Time now);

// How a client uses TLS. Paths, but for the name.
struct ClientTls {
  std::string ca;
  std::string cert;
  std::string key;
  // Empty: the host of the address.
  std::string server_name;

  bool enabled() const { return !(ca + cert + key + server_name).empty(); }
};

// The contents of those files. A part is empty if it has no file.
struct ClientPem {
  std::string authorities;
  Identity identity;
};

// Fails, naming the file, for one that is missing or damaged. An expired certificate passes.
absl::StatusOr<ClientPem> ReadTlsFiles(const ClientTls& tls);

}  // namespace esm::net
