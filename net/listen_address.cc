#include "net/listen_address.h"

#include <arpa/inet.h>
#include <netdb.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <cerrno>
#include <charconv>
#include <filesystem>
#include <memory>
#include <system_error>

#include "absl/strings/str_format.h"

namespace esm::net {
namespace {

constexpr std::string_view kUnixScheme = "unix:";
constexpr size_t kMaxPathSize = sizeof(sockaddr_un::sun_path) - 1;

std::string ErrorText(int error) { return std::generic_category().message(error); }

absl::StatusOr<ListenAddress> ParsePath(std::string_view path) {
  if (path.starts_with("///")) path.remove_prefix(2);
  if (path.empty() || path.size() > kMaxPathSize) {
    return absl::InvalidArgumentError(absl::StrFormat(
        "the path of a Unix socket has 1 to %d characters, not %d", kMaxPathSize, path.size()));
  }
  return ListenAddress{.path = std::string(path)};
}

// These three give the obstacle, or nothing.

std::string TryBind(const sockaddr* address, socklen_t size) {
  const int probe = socket(address->sa_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
  if (probe < 0) return ErrorText(errno);
  const int on = 1;
  setsockopt(probe, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
  const int error = bind(probe, address, size) == 0 ? 0 : errno;
  close(probe);
  return error == 0 ? "" : ErrorText(error);
}

std::string TryPort(const ListenAddress& address) {
  const addrinfo hints = {.ai_socktype = SOCK_STREAM};
  addrinfo* first = nullptr;
  const int error =
      getaddrinfo(address.host.c_str(), std::to_string(address.port).c_str(), &hints, &first);
  if (error != 0) return gai_strerror(error);
  const std::unique_ptr<addrinfo, void (*)(addrinfo*)> owner(first, freeaddrinfo);

  // A name may stand for an address of a family that is switched off, and one that works will do.
  std::string obstacle;
  bool usable = false;
  for (const addrinfo* each = first; each != nullptr; each = each->ai_next) {
    obstacle = TryBind(each->ai_addr, each->ai_addrlen);
    if (obstacle == ErrorText(EADDRINUSE)) return obstacle;
    usable |= obstacle.empty();
  }
  return usable ? "" : obstacle;
}

std::string TryPath(const std::string& path) {
  sockaddr_un name = {.sun_family = AF_UNIX};
  path.copy(name.sun_path, kMaxPathSize);
  const auto* address = reinterpret_cast<const sockaddr*>(&name);

  std::error_code unknown;
  const std::filesystem::file_status file = std::filesystem::status(path, unknown);
  if (!std::filesystem::exists(file)) {
    std::string obstacle = TryBind(address, sizeof name);
    if (obstacle.empty()) unlink(path.c_str());
    return obstacle;
  }
  if (!std::filesystem::is_socket(file)) return "it exists, and is no socket";
  const int probe = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
  const int error =
      connect(probe, address, sizeof name) == 0 || errno == EAGAIN ? EADDRINUSE : errno;
  close(probe);
  // Nobody answers on a socket that a killed server left behind.
  return error == ECONNREFUSED ? "" : ErrorText(error);
}

}  // namespace

absl::StatusOr<ListenAddress> ListenAddress::Parse(std::string_view text) {
  if (text.starts_with(kUnixScheme)) return ParsePath(text.substr(kUnixScheme.size()));

  const size_t colon = text.rfind(':');
  std::string_view host = text.substr(0, colon);
  const bool bracketed = host.starts_with('[') && host.ends_with(']');
  if (bracketed) host = host.substr(1, host.size() - 2);
  const std::string_view port = colon == std::string_view::npos ? "" : text.substr(colon + 1);

  ListenAddress address{.host = std::string(host)};
  const auto [end, error] = std::from_chars(port.begin(), port.end(), address.port);
  if (host.empty() || error != std::errc() || end != port.end() ||
      (!bracketed && host.find(':') != std::string_view::npos)) {
    return absl::InvalidArgumentError(
        absl::StrFormat("\"%s\" is not HOST:PORT, [IPV6]:PORT or unix:PATH", std::string(text)));
  }
  return address;
}

bool ListenAddress::is_local() const {
  if (is_unix() || host == "localhost") return true;
  in_addr v4;
  if (inet_pton(AF_INET, host.c_str(), &v4) == 1) return ntohl(v4.s_addr) >> 24 == IN_LOOPBACKNET;
  in6_addr v6;
  return inet_pton(AF_INET6, host.c_str(), &v6) == 1 && IN6_IS_ADDR_LOOPBACK(&v6);
}

std::string ListenAddress::ToString() const {
  if (is_unix()) return std::string(kUnixScheme) + path;
  const bool ipv6 = host.find(':') != std::string::npos;
  return (ipv6 ? "[" + host + "]" : host) + ":" + std::to_string(port);
}

absl::Status CheckAvailable(const ListenAddress& address) {
  const std::string obstacle = address.is_unix() ? TryPath(address.path) : TryPort(address);
  if (obstacle.empty()) return absl::OkStatus();
  return absl::UnavailableError(
      absl::StrFormat("cannot listen on %s: %s", address.ToString(), obstacle));
}

}  // namespace esm::net
