#pragma once

#include <string>

#include "net/listen_address.h"
#include "net/pem.h"

namespace esm::cli {

// Says what about TLS keeps this client from the server, by trying a handshake of its own: gRPC
// reports every such failure as a closed socket. Empty if it finds nothing.
std::string DiagnoseTls(const net::ListenAddress& address, const net::ClientTls& tls);

}  // namespace esm::cli
