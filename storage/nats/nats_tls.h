// Two things that libnats has no option for. It adds an authority to the system's rather than
// replacing them, and waits without end for a peer that is silent in the TLS handshake.
#pragma once

#include <openssl/ssl.h>

namespace esm::storage {

// libnats does not give out its OpenSSL context, but OpenSSL tells of each that is made. While this
// lives, it gives a time-out for the handshake to those that are made on its thread.
class NatsTls {
 public:
  NatsTls();
  ~NatsTls();
  NatsTls(const NatsTls&) = delete;
  NatsTls& operator=(const NatsTls&) = delete;

  // Of the latest context, which must still exist. False if there is none.
  bool ForgetAuthorities() const;

 private:
  static void OnNewContext(void* context, void*, CRYPTO_EX_DATA*, int, long, void*);

  SSL_CTX* context_ = nullptr;
};

}  // namespace esm::storage
