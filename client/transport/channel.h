#pragma once

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "client/transport/settings.h"

namespace grpc {
class Channel;
}

namespace esm::client {

// Reads the TLS files. The channel shares no connection, and connects when it is first used.
absl::StatusOr<std::shared_ptr<grpc::Channel>> OpenChannel(const std::string& address,
                                                           const net::ClientTls& tls);

// gRPC makes descriptors and threads for its first channel, aborts if it cannot, and ends them with
// its last. This channel never connects, and keeps them for as long as it is held.
std::shared_ptr<grpc::Channel> KeepGrpcRunning();

// Adds the likely cause to gRPC's account of a failed connection.
std::string ExplainFailure(const std::string& failure, const std::string& address,
                           const net::ClientTls& tls);

}  // namespace esm::client
