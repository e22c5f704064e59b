#include "storage/nats/nats.h"

#include <algorithm>
#include <fstream>
#include <sstream>
#include <string>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "storage/nats/nats_tls.h"

namespace esm::storage {
namespace {

constexpr int64_t kConnectTimeoutMs = 1000;
constexpr int64_t kWriteTimeoutMs = 2000;
constexpr size_t kMaxNameSize = 64;
constexpr int kMaxReplicas = 5;

absl::Status CheckName(std::string_view flag, const std::string& name, std::string_view marks) {
  const auto allowed = [&](char c) {
    return absl::ascii_isalnum(c) || marks.find(c) != std::string_view::npos;
  };
  if (!name.empty() && name.size() <= kMaxNameSize && std::ranges::all_of(name, allowed)) {
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError(absl::StrFormat(
      "%s must be 1 to %d letters, digits or any of \"%s\"", flag, kMaxNameSize, marks));
}

bool IsServerUrl(std::string_view url) {
  if (!url.starts_with("nats://") && !url.starts_with("tls://")) return false;
  url.remove_prefix(std::max(url.find("//") + 2, url.rfind('@') + 1));
  const size_t colon = url.ends_with(']') ? std::string_view::npos : url.rfind(':');
  const std::string_view host = url.substr(0, colon);
  if (host.empty() || host.find_first_of("/ ") != std::string_view::npos) return false;
  int port = 0;
  return colon == std::string_view::npos ||
         (absl::SimpleAtoi(std::string(url.substr(colon + 1)), &port) && port > 0 && port < 65536);
}

absl::Status CheckValues(const PoolOptions& pool) {
  if (pool.servers.empty()) return absl::InvalidArgumentError("--pool names no server");
  for (const std::string& url : pool.servers) {
    if (IsServerUrl(url)) continue;
    // What comes before an '@' may be a password.
    return absl::InvalidArgumentError(
        absl::StrFormat("--pool: \"%s\" is not nats://HOST:PORT or tls://HOST:PORT",
                        url.substr(url.rfind('@') + 1)));
  }
  if (pool.replicas < 0 || pool.replicas > kMaxReplicas) {
    return absl::InvalidArgumentError(
        absl::StrFormat("--pool-replicas must be from 1 to %d", kMaxReplicas));
  }
  if (pool.cert_file.empty() != pool.key_file.empty()) {
    return absl::InvalidArgumentError("--pool-cert and --pool-key go together");
  }
  absl::Status status = CheckName("--node", pool.node, "-_.");
  status.Update(CheckName("--pool-name", pool.name, "-_"));
  return status;
}

absl::Status SetConnection(const PoolOptions& pool, natsOptions* options) {
  std::vector<const char*> servers;
  servers.reserve(pool.servers.size());
  for (const std::string& url : pool.servers) servers.push_back(url.c_str());
  natsOptions_SetName(options, ("esmd " + pool.node).c_str());
  natsOptions_SetAllowReconnect(options, false);
  natsOptions_SetTimeout(options, kConnectTimeoutMs);
  natsOptions_SetWriteDeadline(options, kWriteTimeoutMs);
  natsOptions_SetSendAsap(options, true);
  // The default handler prints. Whatever it hears of also fails a publish or silences the stream.
  natsOptions_SetErrorHandler(
      options, [](natsConnection*, natsSubscription*, natsStatus, void*) {}, nullptr);
  return NatsResult(natsOptions_SetServers(options, servers.data(), servers.size()), "--pool");
}

absl::Status SetTls(const PoolOptions& pool, natsOptions* options) {
  const bool by_url =
      std::ranges::any_of(pool.servers, [](const auto& url) { return url.starts_with("tls://"); });
  if (!by_url && pool.ca_file.empty() && pool.cert_file.empty()) return absl::OkStatus();
  const NatsTls tls;
  absl::Status status = NatsResult(natsOptions_SetSecure(options, true), "cannot use TLS");
  if (status.ok() && !pool.ca_file.empty()) {
    if (!tls.ForgetAuthorities()) {
      return absl::InternalError(
          "--pool-ca: libnats cannot be kept from trusting other authorities");
    }
    status = NatsResult(natsOptions_LoadCATrustedCertificates(options, pool.ca_file.c_str()),
                        "--pool-ca");
  }
  if (status.ok() && !pool.cert_file.empty()) {
    status = NatsResult(
        natsOptions_LoadCertificatesChain(options, pool.cert_file.c_str(), pool.key_file.c_str()),
        "--pool-cert or --pool-key");
  }
  return status;
}

absl::Status SetCredentials(const std::string& path, natsOptions* options) {
  constexpr std::string_view kFlag = "--pool-credentials";
  if (path.empty()) return absl::OkStatus();
  std::ostringstream content;
  content << std::ifstream(path).rdbuf();
  std::string secret = content.str();
  absl::StripAsciiWhitespace(&secret);
  if (secret.empty()) {
    return absl::InvalidArgumentError(
        absl::StrFormat("%s: %s cannot be read, or is empty", kFlag, path));
  }
  if (secret.find("NATS USER JWT") != std::string::npos) {
    return NatsResult(natsOptions_SetUserCredentialsFromFiles(options, path.c_str(), nullptr),
                      kFlag);
  }
  const size_t colon = secret.find(':');
  if (colon == std::string::npos) {
    return NatsResult(natsOptions_SetToken(options, secret.c_str()), kFlag);
  }
  return NatsResult(natsOptions_SetUserInfo(options, secret.substr(0, colon).c_str(),
                                            secret.substr(colon + 1).c_str()),
                    kFlag);
}

}  // namespace

absl::Status NatsResult(natsStatus status, std::string_view what) {
  if (status == NATS_OK) return absl::OkStatus();
  natsStatus last = NATS_OK;
  const char* detail = nats_GetLastError(&last);
  std::string_view why = last == status && detail != nullptr ? detail : "";
  // It starts with a place in the library's source: "(conn.c:123): ".
  if (const size_t place = why.find("): "); why.starts_with('(') && place != why.npos) {
    why.remove_prefix(place + 3);
  }
  if (why.empty()) why = natsStatus_GetText(status);
  return absl::UnavailableError(absl::StrFormat("%s: %s", what, why));
}

absl::StatusOr<NatsOptions> MakeNatsOptions(const PoolOptions& pool) {
  if (absl::Status status = CheckValues(pool); !status.ok()) return status;
  natsOptions* created = nullptr;
  absl::Status status = NatsResult(natsOptions_Create(&created), "cannot start the NATS client");
  NatsOptions options(created);
  if (status.ok()) status = SetConnection(pool, options.get());
  if (status.ok()) status = SetTls(pool, options.get());
  if (status.ok()) status = SetCredentials(pool.credentials_file, options.get());
  if (!status.ok()) return status;
  return options;
}

}  // namespace esm::storage
