#pragma once

#include <chrono>
#include <cstddef>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/esmclient.h"
#include "net/pem.h"

namespace esm::client {

// An esmc_options, checked and with its defaults filled in.
struct Settings {
  std::vector<std::string> servers;
  std::string fallback_policy;
  // Off if `ca` is empty.
  net::ClientTls tls;
  std::chrono::milliseconds timeout;
  std::chrono::milliseconds failover;
  size_t max_pending;
};

// `given` may be null.
absl::StatusOr<Settings> ReadSettings(const esmc_options* given);

}  // namespace esm::client
