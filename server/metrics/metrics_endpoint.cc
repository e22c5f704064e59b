#include "server/metrics/metrics_endpoint.h"

#include <netdb.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <charconv>
#include <chrono>
#include <cstdint>
#include <exception>
#include <future>
#include <optional>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "prometheus/collectable.h"
#include "prometheus/exposer.h"
#include "server/metrics/exposition.h"

namespace esm::server {
namespace {

class Collector final : public prometheus::Collectable {
 public:
  explicit Collector(MetricSources sources) : sources_(std::move(sources)) {}

  std::vector<prometheus::MetricFamily> Collect() const override {
    std::optional<DecisionLogCounts> log_counts;
    if (sources_.decision_log != nullptr) log_counts = sources_.decision_log->counts();
    return Expose(sources_.metrics->Read(), sources_.status(), log_counts);
  }

 private:
  MetricSources sources_;
};

// The HTTP library takes more than this, and would open a bare port on every interface.
bool IsHostAndPort(std::string_view address) {
  const size_t colon = address.rfind(':');
  if (colon == std::string_view::npos || colon == 0) return false;
  const std::string_view host = address.substr(0, colon);
  const std::string_view digits = address.substr(colon + 1);
  const std::string_view marks = host.starts_with('[') && host.ends_with(']') ? "[]:." : "._-";
  uint16_t port = 0;
  const auto [end, error] = std::from_chars(digits.begin(), digits.end(), port);
  return error == std::errc() && end == digits.end() &&
         std::all_of(host.begin(), host.end(), [marks](char c) {
           return absl::ascii_isalnum(c) || marks.find(c) != std::string_view::npos;
         });
}

void Knock(const std::string& address, int port) {
  std::string host = address.substr(0, address.rfind(':'));
  std::erase_if(host, [](char c) { return c == '[' || c == ']'; });
  const addrinfo hints = {.ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  if (getaddrinfo(host.c_str(), std::to_string(port).c_str(), &hints, &found) != 0) return;
  const int client = socket(found->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
  if (client >= 0) {
    std::ignore = connect(client, found->ai_addr, found->ai_addrlen);
    close(client);
  }
  freeaddrinfo(found);
}

}  // namespace

struct MetricsEndpoint::Server {
  Server(const std::string& address, MetricSources sources)
      : address(address),
        collector(std::make_shared<Collector>(std::move(sources))),
        // The timeout frees a thread that a silent client holds.
        exposer(std::vector<std::string>{"listening_ports", address, "num_threads", "4",
                                         "request_timeout_ms", "5000"}) {
    exposer.RegisterCollectable(collector);
  }

  std::string address;
  std::shared_ptr<Collector> collector;
  prometheus::Exposer exposer;
};

absl::StatusOr<std::unique_ptr<MetricsEndpoint>> MetricsEndpoint::Start(const std::string& address,
                                                                        MetricSources sources) {
  if (!IsHostAndPort(address)) {
    return absl::InvalidArgumentError(absl::StrFormat(
        "the address for metrics must be HOST:PORT, such as 127.0.0.1:9431, not \"%s\"", address));
  }
  try {
    return std::unique_ptr<MetricsEndpoint>(
        new MetricsEndpoint(std::make_unique<Server>(address, std::move(sources))));
  } catch (const std::exception&) {
    // The library does not say which.
    return absl::UnavailableError(absl::StrFormat(
        "cannot serve metrics on %s: the port is in use or privileged, or the host is not this "
        "machine",
        address));
  }
}

MetricsEndpoint::MetricsEndpoint(std::unique_ptr<Server> server) : server_(std::move(server)) {}

// The HTTP library sees that it is to stop only when a client comes, or after two seconds, which
// would be added to every restart of the server.
MetricsEndpoint::~MetricsEndpoint() {
  const std::string address = server_->address;
  const int own_port = port();
  const auto stopped = std::async(std::launch::async, [this] { server_.reset(); });
  while (stopped.wait_for(std::chrono::milliseconds(20)) != std::future_status::ready) {
    Knock(address, own_port);
  }
}

int MetricsEndpoint::port() const { return server_->exposer.GetListeningPorts().front(); }

}  // namespace esm::server
