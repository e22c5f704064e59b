#pragma once

#include <memory>

#include "grpcpp/security/server_credentials.h"
#include "server/access/certificates.h"

namespace esm::server {

// For one listener. Each handshake uses the certificates that are current then. `certificates` and
// the result must outlive the server.
std::shared_ptr<grpc::ServerCredentials> TlsCredentials(const Certificates& certificates);

}  // namespace esm::server
