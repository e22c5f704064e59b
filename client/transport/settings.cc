#include "client/transport/settings.h"

#include <algorithm>
#include <filesystem>

#include "client/messages/struct_reader.h"
#include "net/listen_address.h"

namespace esm::client {
namespace {

constexpr uint32_t kDefaultTimeoutMs = 250;
constexpr size_t kDefaultMaxPending = 16384;

std::string OrEmpty(const char* text) { return text == nullptr ? "" : text; }

// The files are read again later, when the host may have changed its directory.
std::string AbsolutePath(const char* path) {
  return OrEmpty(path).empty() ? "" : std::filesystem::absolute(path).string();
}

std::vector<std::string> ReadServers(const esmc_options& options, StructReader& reader) {
  std::vector<std::string> servers;
  for (const char* text : reader.Span("servers", options.servers, options.server_count)) {
    servers.push_back(OrEmpty(text));
    const auto address = net::ListenAddress::Parse(servers.back());
    if (!address.ok()) {
      reader.Fail("servers", std::string(address.status().message()));
    } else if (!address->is_unix() && address->port == 0) {
      reader.Fail("servers", "no server has the port of " + servers.back());
    }
  }
  if (options.servers != nullptr && servers.empty()) reader.Fail("server_count", "is zero");
  if (servers.empty()) servers.push_back("unix:" + std::string(net::kServiceSocket));
  return servers;
}

net::ClientTls ReadTls(const esmc_options& options, StructReader& reader) {
  net::ClientTls tls = {AbsolutePath(options.tls_ca), AbsolutePath(options.tls_cert),
                        AbsolutePath(options.tls_key), OrEmpty(options.tls_server_name)};
  if (tls.cert.empty() != tls.key.empty()) reader.Fail("tls_cert", "goes together with tls_key");
  if (tls.ca.empty() && !(tls.cert.empty() && tls.server_name.empty())) {
    reader.Fail("tls_ca", "is needed with the other TLS options");
  }
  return tls;
}

}  // namespace

absl::StatusOr<Settings> ReadSettings(const esmc_options* given) {
  StructReader reader;
  const esmc_options options = given == nullptr ? esmc_options{} : reader.Read("options", given);
  const uint32_t timeout_ms = options.timeout_ms != 0 ? options.timeout_ms : kDefaultTimeoutMs;
  const uint32_t failover_ms =
      options.failover_ms != 0 ? options.failover_ms : std::max(timeout_ms / 2, 1U);
  Settings settings = {
      .servers = ReadServers(options, reader),
      .fallback_policy = AbsolutePath(options.fallback_policy),
      .tls = ReadTls(options, reader),
      .timeout = std::chrono::milliseconds(timeout_ms),
      .failover = std::chrono::milliseconds(failover_ms),
      .max_pending = options.max_pending != 0 ? options.max_pending : kDefaultMaxPending,
  };
  if (!reader.status().ok()) return reader.status();
  return settings;
}

}  // namespace esm::client
