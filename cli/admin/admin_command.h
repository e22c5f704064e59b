#pragma once

#include <iostream>
#include <string>
#include <vector>

#include "cli/command/command.h"
#include "cli/command/output.h"
#include "cli/connection/connection.h"
#include "esm/v1/admin.pb.h"

namespace esm::cli {

// A subcommand that calls the admin service.
class AdminCommand : public Command {
 public:
  std::vector<Flag> flags() final { return options_.Flags(own_flags()); }

 protected:
  virtual std::vector<Flag> own_flags() { return {}; }

  bool names_a_server() const { return !options_.server.empty(); }
  absl::StatusOr<Connection> Connect(const std::string& default_timeout = "") const {
    ConnectionOptions options = options_;
    if (options.timeout.empty()) options.timeout = default_timeout;
    return Connection::Open(options);
  }

  // Makes one call and prints the response, as JSON or else through `describe`.
  template <typename Response>
  absl::StatusOr<Response> Call(const std::string& method, const google::protobuf::Message& request,
                                bool json, std::string (*describe)(const Response&)) const {
    const absl::StatusOr<Connection> connection = Connect();
    if (!connection.ok()) return connection.status();
    absl::StatusOr<Response> response = connection->Admin<Response>(method, request);
    if (!response.ok()) return response;
    std::cout << (json ? ToJson(*response) + "\n" : describe(*response));
    if constexpr (requires { response->warning(); }) PrintWarning(response->warning());
    return response;
  }

  template <typename Response>
  static absl::StatusOr<ExitCode> Exit(const absl::StatusOr<Response>& response) {
    if (!response.ok()) return response.status();
    return ExitCode::kSuccess;
  }

 private:
  ConnectionOptions options_;
};

}  // namespace esm::cli
