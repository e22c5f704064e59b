#pragma once

#include <string>

#include "net/listen_address.h"

namespace esm::cli {

struct TlsOptions {
  // Empty: the system's authorities.
  std::string ca;
  std::string cert;
  std::string key;
  // Empty: the host of the address.
  std::string server_name;

  bool enabled() const { return !(ca + cert + key + server_name).empty(); }
};

// Says what about TLS keeps this client from the server, by trying a handshake of its own: gRPC
// reports every such failure as a closed socket. Empty if it finds nothing.
std::string DiagnoseTls(const net::ListenAddress& address, const TlsOptions& tls);

}  // namespace esm::cli
