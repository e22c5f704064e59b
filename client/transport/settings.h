#pragma once

#include <chrono>
#include <cstddef>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/esmclient.h"

namespace esm::client {

// Paths, but for the name. TLS is off if `ca` is empty.
struct TlsSettings {
  std::string ca;
  std::string cert;
  std::string key;
  std::string server_name;
};

// An esmc_options, checked and with its defaults filled in.
struct Settings {
  std::vector<std::string> servers;
  std::string fallback_policy;
  TlsSettings tls;
  std::chrono::milliseconds timeout;
  std::chrono::milliseconds failover;
  size_t max_pending;
};

// `given` may be null.
absl::StatusOr<Settings> ReadSettings(const esmc_options* given);

}  // namespace esm::client
