#pragma once

#include <string>
#include <vector>

#include "storage/runtime/store_options.h"

namespace esm::storage {

struct PoolOptions {
  // Each is nats://HOST:PORT, or tls://HOST:PORT to insist on TLS.
  std::vector<std::string> servers;
  // Unique in the pool. Both names are 1 to 64 letters, digits, '-' and '_'; a node's may have
  // dots.
  std::string node;
  // Of the JetStream stream. Pools with different names can share NATS servers.
  std::string name = "esmd";
  // How many copies NATS keeps, if this node is the one to create the stream. Zero: three, or one
  // on a server that is in no cluster.
  int replicas = 0;

  // Holds "USER:PASSWORD", a token, or NATS credentials (a JWT and its seed).
  std::string credentials_file;
  // Any of these turns TLS on. The certificate and the key go together.
  std::string ca_file;
  std::string cert_file;
  std::string key_file;

  Reporter report = [](bool, const std::string&) {};
};

}  // namespace esm::storage
