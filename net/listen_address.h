#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

namespace esm::net {

// Where esmd listens without --listen. The port is the number of the specification.
inline constexpr std::string_view kDefaultAddress = "127.0.0.1:24301";

// Where the packaged service listens.
inline constexpr std::string_view kServiceSocket = "/run/esmd/esmd.sock";

// Where the server listens: a Unix socket, or a host and a port.
struct ListenAddress {
  // "unix:PATH", "unix:///PATH", "HOST:PORT" or "[IPV6]:PORT".
  static absl::StatusOr<ListenAddress> Parse(std::string_view text);

  bool is_unix() const { return !path.empty(); }
  // Only this machine can reach it. No name but "localhost" counts, since DNS can change its mind.
  bool is_local() const;
  std::string ToString() const;

  std::string path;
  // Without brackets.
  std::string host;
  // Zero: the system picks one.
  uint16_t port = 0;
};

// Says why the address cannot be bound. gRPC would not say why, and would take a Unix socket away
// from a running server.
absl::Status CheckAvailable(const ListenAddress& address);

}  // namespace esm::net
