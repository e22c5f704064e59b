// How a subcommand of esmctl reaches a server. Only connection.cc includes gRPC.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "cli/command/command.h"
#include "esm/v1/decision.pb.h"
#include "net/listen_address.h"
#include "net/pem.h"

namespace grpc {
class Channel;
}

namespace esm::cli {

// A member of the command, whose flags() includes these.
struct ConnectionOptions {
  // Empty: $ESMD_SERVER, or else the packaged service's socket, or else esmd's default address.
  std::string server;
  net::ClientTls tls;
  // Empty: a minute.
  std::string timeout;

  // `own`, followed by --server, --timeout and the TLS flags.
  std::vector<Flag> Flags(std::vector<Flag> own = {});
};

class Connection {
 public:
  // Checks the options and reads their files. The first call connects.
  static absl::StatusOr<Connection> Open(ConnectionOptions options);

  // A refusal by the server keeps its code and message. A failure to reach it is UNAVAILABLE, and
  // says why.
  absl::StatusOr<v1::DecideResponse> Decide(const v1::DecideRequest& request) const {
    return Ask<v1::DecideResponse>("/esm.v1.RejectPolicyService/Decide", request);
  }

  // The same for a method of the admin service: Admin<v1::ReloadResponse>("Reload", request).
  template <typename Response>
  absl::StatusOr<Response> Admin(const std::string& method,
                                 const google::protobuf::Message& request) const {
    return Ask<Response>("/esm.v1.AdminService/" + method, request);
  }

 private:
  template <typename Response>
  absl::StatusOr<Response> Ask(const std::string& path,
                               const google::protobuf::Message& request) const {
    Response response;
    if (absl::Status status = Call(path, request, response); !status.ok()) return status;
    return response;
  }

  Connection(ConnectionOptions options, absl::Duration timeout,
             std::shared_ptr<grpc::Channel> channel);

  absl::Status Call(const std::string& path, const google::protobuf::Message& request,
                    google::protobuf::Message& response) const;

  ConnectionOptions options_;
  absl::Duration timeout_;
  std::shared_ptr<grpc::Channel> channel_;
};

// Says what about TLS keeps this client from the server, by trying a handshake of its own: gRPC
// reports every such failure as a closed socket. Empty if it finds nothing.
std::string DiagnoseTls(const net::ListenAddress& address, const net::ClientTls& tls);

}  // namespace esm::cli
