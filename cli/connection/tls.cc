#include <openssl/ssl.h>
#include <openssl/x509v3.h>
#include <sys/socket.h>

#include <algorithm>
#include <csignal>
#include <ctime>
#include <memory>
#include <vector>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/time/clock.h"
#include "cli/connection/connection.h"

namespace esm::cli {
namespace {

constexpr int kPatienceSeconds = 3;

// Null if the server takes no connection.
BIO* Connect(const net::ListenAddress& address) {
  BIO* connection = BIO_new_connect(address.ToString().c_str());
  BIO_set_nbio(connection, 1);
  const time_t deadline = time(nullptr) + kPatienceSeconds;
  while (BIO_do_connect(connection) != 1) {
    if (!BIO_should_retry(connection) ||
        BIO_wait(connection, deadline, /*nap_milliseconds=*/10) != 1) {
      BIO_free_all(connection);
      return nullptr;
    }
  }
  const int socket = BIO_get_fd(connection, nullptr);
  const timeval patience = {.tv_sec = kPatienceSeconds};
  setsockopt(socket, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
  BIO_socket_nbio(socket, 0);
  return connection;
}

// It goes on past a bad certificate, and sends no data.
class Handshake {
 public:
  // Takes over `connection`.
  Handshake(BIO* connection, const std::string& server_name, const net::ClientTls& tls) {
    if (tls.ca.empty()) {
      SSL_CTX_set_default_verify_paths(context_.get());
    } else {
      SSL_CTX_load_verify_file(context_.get(), tls.ca.c_str());
    }
    if (!tls.cert.empty()) {
      SSL_use_certificate_chain_file(ssl_.get(), tls.cert.c_str());
      SSL_use_PrivateKey_file(ssl_.get(), tls.key.c_str(), SSL_FILETYPE_PEM);
    }
    SSL_set1_host(ssl_.get(), server_name.c_str());
    const auto note_request = [](SSL* /*ssl*/, void* requested) {
      *static_cast<bool*>(requested) = true;
      return 1;
    };
    SSL_set_cert_cb(ssl_.get(), note_request, &certificate_requested_);
    SSL_set_bio(ssl_.get(), connection, connection);
    SSL_connect(ssl_.get());
  }

  SSL* ssl() const { return ssl_.get(); }
  bool server_uses_tls() const { return SSL_get0_peer_certificate(ssl()) != nullptr; }
  bool certificate_requested() const { return certificate_requested_; }

 private:
  std::unique_ptr<SSL_CTX, decltype(&SSL_CTX_free)> context_{SSL_CTX_new(TLS_client_method()),
                                                             SSL_CTX_free};
  std::unique_ptr<SSL, decltype(&SSL_free)> ssl_{SSL_new(context_.get()), SSL_free};
  bool certificate_requested_ = false;
};

std::string ToString(const X509_NAME* name) {
  char text[256];
  return X509_NAME_oneline(name, text, sizeof text);
}

// Empty if the server names an issuer of the client's chain among its authorities.
std::string DescribeUnknownIssuer(SSL* ssl) {
  std::vector<std::string> issuers = {ToString(X509_get_issuer_name(SSL_get_certificate(ssl)))};
  STACK_OF(X509)* chain = nullptr;
  // NOLINTNEXTLINE(bugprone-multi-level-implicit-pointer-conversion): inside OpenSSL's macro.
  SSL_get0_chain_certs(ssl, &chain);
  for (int i = 0; i < sk_X509_num(chain); ++i) {
    issuers.push_back(ToString(X509_get_issuer_name(sk_X509_value(chain, i))));
  }
  std::vector<std::string> trusted;
  const STACK_OF(X509_NAME)* names = SSL_get_client_CA_list(ssl);
  trusted.reserve(std::max(sk_X509_NAME_num(names), 0));
  for (int i = 0; i < sk_X509_NAME_num(names); ++i) {
    trusted.push_back(ToString(sk_X509_NAME_value(names, i)));
  }
  if (trusted.empty() || std::ranges::find_first_of(issuers, trusted) != issuers.end()) return "";
  return absl::StrFormat("is from the authority %s, and the server trusts only %s", issuers.back(),
                         absl::StrJoin(trusted, ", "));
}

std::string DiagnoseClientCertificate(SSL* ssl, const net::ClientTls& tls) {
  if (SSL_get_certificate(ssl) == nullptr) {
    return "the server requires a client certificate: pass --tls-cert and --tls-key";
  }
  const absl::StatusOr<net::Identity> identity = net::ReadIdentity(tls.cert, tls.key);
  std::string fault = identity.ok() ? net::DescribeInvalidity(*identity, absl::Now()) : "";
  if (fault.empty()) fault = DescribeUnknownIssuer(ssl);
  if (fault.empty()) fault = "seems to have been refused: see the server's log";
  return absl::StrFormat("the client certificate %s %s", tls.cert, fault);
}

}  // namespace

std::string DiagnoseTls(const net::ListenAddress& address, const net::ClientTls& tls) {
  if (address.is_unix()) return "";
  BIO* connection = Connect(address);
  if (connection == nullptr) return "";
  const std::string& name = tls.server_name.empty() ? address.host : tls.server_name;
  const auto on_broken_pipe = std::signal(SIGPIPE, SIG_IGN);
  const Handshake handshake(connection, name, tls);
  std::signal(SIGPIPE, on_broken_pipe);

  if (!handshake.server_uses_tls()) return tls.enabled() ? "the server does not use TLS" : "";
  if (!tls.enabled()) return "the server uses TLS: pass --tls-ca";
  const auto verdict = SSL_get_verify_result(handshake.ssl());
  if (verdict == X509_V_ERR_HOSTNAME_MISMATCH || verdict == X509_V_ERR_IP_ADDRESS_MISMATCH) {
    return absl::StrFormat("the server's certificate is not for %s: pass --tls-server-name", name);
  }
  if (verdict != X509_V_OK) {
    return absl::StrFormat("the server's certificate is not trusted: %s",
                           X509_verify_cert_error_string(verdict));
  }
  return handshake.certificate_requested() ? DiagnoseClientCertificate(handshake.ssl(), tls) : "";
}

}  // namespace esm::cli
