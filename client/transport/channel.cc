#include "client/transport/channel.h"

#include <string_view>

#include "absl/strings/match.h"
#include "absl/time/clock.h"
#include "grpcpp/create_channel.h"
#include "grpcpp/security/credentials.h"
#include "net/pem.h"

namespace esm::client {
namespace {

constexpr int kConnectTimeoutMs = 5000;

bool IsUnix(const std::string& address) { return address.starts_with("unix:"); }

absl::StatusOr<std::shared_ptr<grpc::ChannelCredentials>> TlsCredentials(
    const net::ClientTls& tls) {
  const absl::StatusOr<net::ClientPem> pem = net::ReadTlsFiles(tls);
  if (!pem.ok()) return pem.status();
  const std::string invalidity =
      tls.cert.empty() ? "" : net::DescribeInvalidity(pem->identity, absl::Now());
  if (!invalidity.empty()) return absl::InvalidArgumentError(tls.cert + " " + invalidity);
  return grpc::SslCredentials({pem->authorities, pem->identity.key, pem->identity.cert});
}

// gRPC does not say why a handshake failed, but when it failed narrows that down. With TLS 1.3 a
// server refuses a client by closing the connection, after the client's side has succeeded.
std::string LikelyCause(const std::string& error, const net::ClientTls& tls) {
  if (absl::StrContains(error, "Ssl handshake failed")) {
    return "the server uses no TLS, or its certificate has expired or is from no authority in " +
           tls.ca;
  }
  const bool closed = absl::StrContains(error, "Socket closed") ||
                      absl::StrContains(error, "reset by peer") ||
                      absl::StrContains(error, "Broken pipe") || absl::StrContains(error, "TSI_");
  if (!closed) return "";
  if (tls.ca.empty()) return "if the server uses TLS, set tls_ca";
  if (tls.cert.empty()) {
    return "the server seems to require a client certificate: set tls_cert and tls_key";
  }
  return "the server seems not to trust the authority of " + tls.cert;
}

}  // namespace

absl::StatusOr<std::shared_ptr<grpc::Channel>> OpenChannel(const std::string& address,
                                                           const net::ClientTls& tls) {
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  // A proxy that the environment names is for the web, not for the core network.
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  // The dispatcher resends, and to any server.
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
  // Despite its name, this limits one attempt to connect.
  arguments.SetInt(GRPC_ARG_MIN_RECONNECT_BACKOFF_MS, kConnectTimeoutMs);
  if (IsUnix(address) || tls.ca.empty()) {
    return grpc::CreateCustomChannel(address, grpc::InsecureChannelCredentials(), arguments);
  }
  const auto credentials = TlsCredentials(tls);
  if (!credentials.ok()) return credentials.status();
  if (!tls.server_name.empty()) arguments.SetSslTargetNameOverride(tls.server_name);
  return grpc::CreateCustomChannel(address, *credentials, arguments);
}

std::shared_ptr<grpc::Channel> KeepGrpcRunning() {
  return OpenChannel("unix:/dev/null", {}).value();
}

std::string ExplainFailure(const std::string& failure, const std::string& address,
                           const net::ClientTls& tls) {
  constexpr std::string_view kPreamble = "failed to connect to all addresses; last error: ";
  if (!failure.starts_with(kPreamble)) return failure;
  std::string error = failure.substr(kPreamble.size());
  for (const std::string& noise : {std::string("UNKNOWN"), std::string("UNAVAILABLE"), address}) {
    if (error.starts_with(noise + ": ")) error.erase(0, noise.size() + 2);
  }
  const std::string cause = IsUnix(address) ? "" : LikelyCause(error, tls);
  return cause.empty() ? error : error + " (" + cause + ")";
}

}  // namespace esm::client
