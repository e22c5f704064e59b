#include "storage/nats/nats_tls.h"

#include <sys/socket.h>
#include <sys/time.h>

#include <initializer_list>

namespace esm::storage {
namespace {

constexpr timeval kLongestSilence = {.tv_sec = 2, .tv_usec = 0};

thread_local NatsTls* watching = nullptr;

// The socket blocks only during the handshake, so the limits mean nothing afterwards.
void LimitSilence(const SSL* connection, int event, int) {
  if ((event & SSL_CB_HANDSHAKE_START) == 0) return;
  for (const int option : {SO_RCVTIMEO, SO_SNDTIMEO}) {
    setsockopt(SSL_get_fd(connection), SOL_SOCKET, option, &kLongestSilence,
               sizeof kLongestSilence);
  }
}

}  // namespace

NatsTls::NatsTls() {
  [[maybe_unused]] static const int kIndex =
      SSL_CTX_get_ex_new_index(0, nullptr, OnNewContext, nullptr, nullptr);
  watching = this;
}

NatsTls::~NatsTls() { watching = nullptr; }

void NatsTls::OnNewContext(void* context, void*, CRYPTO_EX_DATA*, int, long, void*) {
  if (watching == nullptr) return;
  watching->context_ = static_cast<SSL_CTX*>(context);
  SSL_CTX_set_info_callback(watching->context_, LimitSilence);
}

bool NatsTls::ForgetAuthorities() const {
  X509_STORE* none = context_ == nullptr ? nullptr : X509_STORE_new();
  if (none != nullptr) SSL_CTX_set_cert_store(context_, none);
  return none != nullptr;
}

}  // namespace esm::storage
