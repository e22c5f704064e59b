// Who may reach the server, and who may call its admin service.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "net/listen_address.h"

namespace esm::server {

struct TlsFiles {
  // Empty: no TLS.
  std::string cert;
  std::string key;
  // Empty: clients are not asked for a certificate.
  std::string client_ca;
};

struct AccessOptions {
  std::vector<net::ListenAddress> listen;
  // For every TCP listener. The permissions of its file guard a Unix socket.
  TlsFiles tls;
  std::vector<std::string> admin_identities;
  bool allow_unauthenticated_clients = false;

  // Plain HTTP.
  std::optional<net::ListenAddress> metrics_listen;
  bool allow_unauthenticated_metrics = false;
};

// Refuses options that would open the server to strangers, or would have no effect.
absl::Status CheckAccessOptions(const AccessOptions& options);

struct Caller {
  // As gRPC gives it: "unix:", "ipv4:127.0.0.1:5000" or "ipv6:%5B::1%5D:5000".
  std::string peer;
  // Of a verified certificate: the subject alternative names, or without them the common name.
  std::vector<std::string> identities;
};

// Fails with PERMISSION_DENIED and the reason.
absl::Status CheckAdmin(const Caller& caller, const std::vector<std::string>& admin_identities);

}  // namespace esm::server
