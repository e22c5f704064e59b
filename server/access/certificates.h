#pragma once

#include <memory>
#include <mutex>
#include <string>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "net/pem.h"
#include "server/access/access.h"

namespace esm::server {

// The contents of TlsFiles, checked.
struct TlsMaterial {
  net::Identity identity;
  std::string client_ca;

  bool operator==(const TlsMaterial&) const = default;
};

// Follows the server's TLS files as they are renewed. gRPC's own watcher would take a new
// certificate with the old key, and fail every handshake. Thread-safe.
class Certificates {
 public:
  static absl::StatusOr<std::unique_ptr<Certificates>> Open(const TlsFiles& files);

  // Reads the files again. While they are unusable, the last good ones stay in force.
  void Refresh();

  // A new pointer for each change.
  std::shared_ptr<const TlsMaterial> current() const;
  // What the operator must see to. Empty: nothing.
  std::string Problem(absl::Time now) const;

 private:
  Certificates(TlsFiles files, TlsMaterial material);

  const TlsFiles files_;
  mutable std::mutex mutex_;
  std::shared_ptr<const TlsMaterial> current_;
  std::string refresh_error_;
};

}  // namespace esm::server
