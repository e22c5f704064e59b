#include "server/rpc/tls_credentials.h"

#include <mutex>
#include <string>
#include <utility>

#include "grpc/grpc.h"
#include "grpc/grpc_security.h"

namespace esm::server {
namespace {

// Only gRPC's C API can ask for the certificates at each handshake.
class RenewedCredentials final : public grpc::ServerCredentials {
 public:
  explicit RenewedCredentials(const Certificates& certificates) : certificates_(certificates) {}

  void SetAuthMetadataProcessor(
      const std::shared_ptr<grpc::AuthMetadataProcessor>& /*processor*/) override {}

 private:
  int AddPortToServer(const std::string& address, grpc_server* server) override {
    const auto client_check = certificates_.current()->client_ca.empty()
                                  ? GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE
                                  : GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY;
    grpc_server_credentials* credentials = grpc_ssl_server_credentials_create_with_options(
        grpc_ssl_server_credentials_create_options_using_config_fetcher(client_check, Fetch, this));
    const int port = grpc_server_add_http2_port(server, address.c_str(), credentials);
    grpc_server_credentials_release(credentials);
    return port;
  }

  static grpc_ssl_certificate_config_reload_status Fetch(
      void* context, grpc_ssl_server_certificate_config** config) {
    auto& self = *static_cast<RenewedCredentials*>(context);
    const std::lock_guard lock(self.mutex_);
    const std::shared_ptr<const TlsMaterial> material = self.certificates_.current();
    if (std::exchange(self.given_, material) == material) {
      return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_UNCHANGED;
    }
    const grpc_ssl_pem_key_cert_pair pair = {material->identity.key.c_str(),
                                             material->identity.cert.c_str()};
    // gRPC insists on authorities even where it asks no client for a certificate.
    const char* authorities =
        material->client_ca.empty() ? pair.cert_chain : material->client_ca.c_str();
    *config = grpc_ssl_server_certificate_config_create(authorities, &pair, 1);
    return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_NEW;
  }

  const Certificates& certificates_;
  std::mutex mutex_;
  std::shared_ptr<const TlsMaterial> given_;
};

}  // namespace

std::shared_ptr<grpc::ServerCredentials> TlsCredentials(const Certificates& certificates) {
  return std::make_shared<RenewedCredentials>(certificates);
}

}  // namespace esm::server
