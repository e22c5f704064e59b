#include "cli/connection/connection.h"

#include <unistd.h>

#include <cstdlib>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "absl/time/clock.h"
#include "cli/command/flag_reader.h"
#include "grpc/support/log.h"
#include "grpcpp/client_context.h"
#include "grpcpp/create_channel.h"
#include "grpcpp/generic/generic_stub.h"
#include "net/listen_address.h"
#include "net/pem.h"

namespace esm::cli {
namespace {

using google::protobuf::Message;

std::string DefaultServer() {
  const char* named = std::getenv("ESMD_SERVER");
  if (named != nullptr && *named != '\0') return named;
  const std::string socket(net::kServiceSocket);
  if (access(socket.c_str(), F_OK) == 0) return "unix:" + socket;
  return std::string(net::kDefaultAddress);
}

// A bare number counts seconds.
absl::StatusOr<absl::Duration> ParseTimeout(const std::string& text) {
  double seconds = 0;
  absl::StatusOr<absl::Duration> timeout = policy::ParseDuration(text);
  if (absl::SimpleAtod(text, &seconds)) timeout = absl::Seconds(seconds > 0 ? seconds : 0);
  if (!timeout.ok() || *timeout > absl::ZeroDuration()) return timeout;
  return absl::InvalidArgumentError("must be above zero");
}

absl::Status CheckUsage(const ConnectionOptions& options) {
  const auto address = net::ListenAddress::Parse(options.server);
  if (!address.ok()) return UsageError("--server: " + std::string(address.status().message()));
  if (options.tls.cert.empty() != options.tls.key.empty()) {
    return UsageError("--tls-cert and --tls-key go together");
  }
  if (address->is_unix() && options.tls.enabled()) {
    return UsageError(options.server + " is a Unix socket, which does not use TLS");
  }
  return absl::OkStatus();
}

absl::StatusOr<std::shared_ptr<grpc::ChannelCredentials>> Credentials(const net::ClientTls& tls) {
  if (!tls.enabled()) return grpc::InsecureChannelCredentials();
  // With no authorities, gRPC takes the system's.
  const absl::StatusOr<net::ClientPem> pem = net::ReadTlsFiles(tls);
  if (!pem.ok()) return pem.status();
  return grpc::SslCredentials({pem->authorities, pem->identity.key, pem->identity.cert});
}

std::string WhyUnreachable(const ConnectionOptions& options, const std::string& grpc_message) {
  std::string tls = DiagnoseTls(*net::ListenAddress::Parse(options.server), options.tls);
  if (!tls.empty()) return tls;
  // The cause is the last of gRPC's several clauses.
  const size_t clause = grpc_message.rfind(": ");
  return clause == std::string::npos ? grpc_message : grpc_message.substr(clause + 2);
}

}  // namespace

std::vector<Flag> ConnectionOptions::Flags(std::vector<Flag> own) {
  own.insert(
      own.end(),
      {
          {"--server", "ADDRESS", &server,
           "The server, as HOST:PORT or unix:PATH. By default $ESMD_SERVER, or else the packaged "
           "service's socket, or else 127.0.0.1:24301"},
          {"--timeout", "DURATION", &timeout, "How long to wait for each answer; 60s by default"},
          {"--tls-ca", "FILE", &tls.ca, "Use TLS, and trust the authorities in this PEM file"},
          {"--tls-cert", "FILE", &tls.cert, "The client certificate chain for mutual TLS, in PEM"},
          {"--tls-key", "FILE", &tls.key, "That certificate's private key, in PEM"},
          {"--tls-server-name", "NAME", &tls.server_name,
           "The name in the server's certificate, if it is not the HOST of --server"},
      });
  return own;
}

Connection::Connection(ConnectionOptions options, absl::Duration timeout,
                       std::shared_ptr<grpc::Channel> channel)
    : options_(std::move(options)), timeout_(timeout), channel_(std::move(channel)) {}

absl::StatusOr<Connection> Connection::Open(ConnectionOptions options) {
  if (options.server.empty()) options.server = DefaultServer();
  if (absl::Status usage = CheckUsage(options); !usage.ok()) return usage;
  absl::Duration timeout = absl::Minutes(1);
  FlagReader reader;
  reader.Read("--timeout", options.timeout, ParseTimeout, timeout);
  if (!reader.status().ok()) return reader.status();
  // A failure is told in one line, by Call().
  if (std::getenv("GRPC_VERBOSITY") == nullptr) gpr_set_log_function([](gpr_log_func_args*) {});
  const auto credentials = Credentials(options.tls);
  if (!credentials.ok()) return credentials.status();

  grpc::ChannelArguments arguments;
  // A proxy that the shell names is for the web, not for the core network.
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  arguments.SetMaxReceiveMessageSize(-1);
  if (!options.tls.server_name.empty()) arguments.SetSslTargetNameOverride(options.tls.server_name);
  auto channel = grpc::CreateCustomChannel(options.server, *credentials, arguments);
  return Connection(std::move(options), timeout, std::move(channel));
}

absl::Status Connection::Call(const std::string& path, const Message& request,
                              Message& response) const {
  grpc::ClientContext context;
  context.set_deadline(absl::ToChronoTime(absl::Now() + timeout_));
  grpc::CompletionQueue queue;
  grpc::Status status;
  const grpc::Slice question(request.SerializeAsString());
  grpc::ByteBuffer answer;
  grpc::GenericStub stub(channel_);
  const auto call = stub.PrepareUnaryCall(&context, path, grpc::ByteBuffer(&question, 1), &queue);
  call->StartCall();
  call->Finish(&answer, &status, nullptr);
  void* tag = nullptr;
  bool ok = false;
  queue.Next(&tag, &ok);

  grpc::Slice bytes;
  if (status.ok() && !(answer.DumpToSingleSlice(&bytes).ok() &&
                       response.ParseFromArray(bytes.begin(), static_cast<int>(bytes.size())))) {
    return absl::InternalError(absl::StrFormat("cannot read the answer of %s", options_.server));
  }
  if (status.error_code() == grpc::StatusCode::UNAVAILABLE) {
    return absl::UnavailableError(absl::StrFormat(
        "cannot reach %s: %s", options_.server, WhyUnreachable(options_, status.error_message())));
  }
  if (status.error_code() == grpc::StatusCode::DEADLINE_EXCEEDED) {
    return absl::DeadlineExceededError(absl::StrFormat(
        "%s did not answer within %s", options_.server, absl::FormatDuration(timeout_)));
  }
  return {static_cast<absl::StatusCode>(status.error_code()), status.error_message()};
}

}  // namespace esm::cli
