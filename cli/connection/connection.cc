#include "cli/connection/connection.h"

#include <unistd.h>

#include <cstdlib>
#include <utility>

#include "absl/strings/str_format.h"
#include "absl/time/clock.h"
#include "grpc/support/log.h"
#include "grpcpp/client_context.h"
#include "grpcpp/create_channel.h"
#include "grpcpp/generic/generic_stub.h"
#include "grpcpp/impl/codegen/proto_utils.h"
#include "server/default_address.h"

namespace esm::cli {
namespace {

using google::protobuf::Message;

std::string DefaultServer() {
  const char* named = std::getenv("ESMD_SERVER");
  if (named != nullptr && *named != '\0') return named;
  const std::string socket(server::kServiceSocket);
  if (access(socket.c_str(), F_OK) == 0) return "unix:" + socket;
  return std::string(server::kDefaultAddress);
}

}  // namespace

std::vector<Flag> ConnectionOptions::Flags(std::vector<Flag> own) {
  own.insert(
      own.end(),
      {
          {"--server", "ADDRESS", &server, "The server, as HOST:PORT or unix:PATH"},
          {"--timeout", "SECONDS", &timeout_seconds, "How long to wait for each answer"},
          {"--tls-ca", "FILE", &tls_ca, "Use TLS, and trust the authorities in this PEM file"},
          {"--tls-cert", "FILE", &tls_cert, "The client certificate chain for mutual TLS, in PEM"},
          {"--tls-key", "FILE", &tls_key, "Its private key, in PEM"},
          {"--tls-server-name", "NAME", &tls_server_name,
           "The name in the server's certificate, if it is not the HOST of --server"},
      });
  return own;
}

Connection::Connection(ConnectionOptions options, std::shared_ptr<grpc::Channel> channel)
    : options_(std::move(options)), channel_(std::move(channel)) {}

absl::StatusOr<Connection> Connection::Open(ConnectionOptions options) {
  if (options.server.empty()) options.server = DefaultServer();
  grpc::ChannelArguments arguments;
  // A proxy that the shell names is for the web, not for the core network.
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  auto channel =
      grpc::CreateCustomChannel(options.server, grpc::InsecureChannelCredentials(), arguments);
  return Connection(std::move(options), std::move(channel));
}

absl::StatusOr<v1::DecideResponse> Connection::Decide(const v1::DecideRequest& request) const {
  v1::DecideResponse response;
  const absl::Status status = Call("/esm.v1.RejectPolicyService/Decide", request, response);
  if (!status.ok()) return status;
  return response;
}

absl::Status Connection::Call(const std::string& path, const Message& request,
                              Message& response) const {
  grpc::ClientContext context;
  context.set_deadline(absl::ToChronoTime(absl::Now() + absl::Seconds(options_.timeout_seconds)));
  grpc::CompletionQueue queue;
  grpc::Status status;
  grpc::TemplatedGenericStub<Message, Message> stub(channel_);
  const auto call = stub.PrepareUnaryCall(&context, path, request, &queue);
  call->StartCall();
  call->Finish(&response, &status, nullptr);
  void* tag = nullptr;
  bool ok = false;
  queue.Next(&tag, &ok);

  if (status.error_code() == grpc::StatusCode::UNAVAILABLE) {
    return absl::UnavailableError(
        absl::StrFormat("cannot reach %s: %s", options_.server, status.error_message()));
  }
  return {static_cast<absl::StatusCode>(status.error_code()), status.error_message()};
}

}  // namespace esm::cli
