#include "server/access/access.h"

#include <algorithm>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"

namespace esm::server {
namespace {

bool IsLoopbackPeer(const std::string& peer) {
  if (!peer.starts_with("ipv4:") && !peer.starts_with("ipv6:")) return false;
  const absl::StatusOr<net::ListenAddress> address = net::ListenAddress::Parse(
      absl::StrReplaceAll(peer.substr(peer.find(':') + 1), {{"%5B", "["}, {"%5D", "]"}}));
  return address.ok() && address->is_local();
}

absl::Status CheckMetricsListener(const AccessOptions& options) {
  if (!options.metrics_listen) return absl::OkStatus();
  if (options.metrics_listen->is_unix()) {
    return absl::InvalidArgumentError("--metrics-listen takes HOST:PORT, not a Unix socket");
  }
  if (options.metrics_listen->is_local() || options.allow_unauthenticated_metrics) {
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError(
      absl::StrFormat("anyone who can reach %s could read the metrics: listen on loopback, or pass "
                      "--allow-unauthenticated-metrics",
                      options.metrics_listen->ToString()));
}

absl::Status CheckRpcListeners(const AccessOptions& options) {
  if (!options.tls.cert.empty() &&
      std::ranges::all_of(options.listen, &net::ListenAddress::is_unix)) {
    return absl::InvalidArgumentError(
        "--tls-cert needs a --listen=HOST:PORT: a Unix socket does not use TLS");
  }
  if (!options.tls.client_ca.empty() || options.allow_unauthenticated_clients) {
    return absl::OkStatus();
  }
  const auto open = std::ranges::find_if_not(options.listen, &net::ListenAddress::is_local);
  if (open == options.listen.end()) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrFormat(
      "anyone who can reach %s could set and clear back-offs: use mutual TLS (--tls-cert, "
      "--tls-key and --tls-client-ca), or pass --allow-unauthenticated-clients",
      open->ToString()));
}

}  // namespace

absl::Status CheckAccessOptions(const AccessOptions& options) {
  absl::Status status = CheckRpcListeners(options);
  status.Update(CheckMetricsListener(options));
  return status;
}

absl::Status CheckAdmin(const Caller& caller, const std::vector<std::string>& admin_identities) {
  if (caller.peer.starts_with("unix:") || caller.peer.starts_with("unix-abstract:")) {
    return absl::OkStatus();
  }
  // A list binds loopback too, or it would not hold for an MME on the same machine.
  if (admin_identities.empty()) {
    if (IsLoopbackPeer(caller.peer)) return absl::OkStatus();
    return absl::PermissionDeniedError(
        "admin calls are open only to a Unix socket and to loopback, since esmd has no "
        "--admin-identity");
  }
  if (std::ranges::find_first_of(caller.identities, admin_identities) != caller.identities.end()) {
    return absl::OkStatus();
  }
  return absl::PermissionDeniedError(
      absl::StrFormat("the client certificate (%s) has no name that esmd lists as --admin-identity",
                      absl::StrJoin(caller.identities, ", ")));
}

}  // namespace esm::server
