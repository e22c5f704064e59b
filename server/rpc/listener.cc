#include "server/rpc/listener.h"

#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <pthread.h>
#include <sys/eventfd.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <climits>
#include <filesystem>
#include <memory>
#include <system_error>
#include <utility>

#include "absl/strings/str_format.h"

namespace esm::server {
namespace {

// For the store, a backup, a reload, the logs, the pool and the metrics' clients.
constexpr int kReservedDescriptors = 256;
constexpr std::chrono::milliseconds kPauseAfterError{50};

int DescriptorLimit() {
  rlimit limit = {};
  getrlimit(RLIMIT_NOFILE, &limit);
  return static_cast<int>(std::min<rlim_t>(limit.rlim_cur, INT_MAX));
}

int Reserve(int limit) { return std::min(kReservedDescriptors, limit / 2); }

// The kernel hands out the lowest free number, so nothing needs counting: connections are only kept
// from the highest ones.
bool IsReserved(int descriptor) {
  const int limit = DescriptorLimit();
  return descriptor >= limit - Reserve(limit);
}

void SetOption(int socket, int level, int name, int value) {
  setsockopt(socket, level, name, &value, sizeof value);
}

// Gives an errno, or zero.
int Listen(const sockaddr* address, socklen_t size, std::vector<int>& sockets) {
  const int opened = socket(address->sa_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
  if (opened < 0) return errno;
  SetOption(opened, SOL_SOCKET, SO_REUSEADDR, 1);
  if (address->sa_family == AF_INET6) SetOption(opened, IPPROTO_IPV6, IPV6_V6ONLY, 0);
  // Connections inherit it.
  if (address->sa_family != AF_UNIX) SetOption(opened, IPPROTO_TCP, TCP_NODELAY, 1);
  if (bind(opened, address, size) != 0 || listen(opened, SOMAXCONN) != 0) {
    const int error = errno;
    close(opened);
    return error;
  }
  sockets.push_back(opened);
  return 0;
}

in_port_t& PortOf(sockaddr* address) {
  return address->sa_family == AF_INET6 ? reinterpret_cast<sockaddr_in6*>(address)->sin6_port
                                        : reinterpret_cast<sockaddr_in*>(address)->sin_port;
}

}  // namespace

Listener::Listener(net::ListenAddress address) : address_(std::move(address)) {}

absl::Status Listener::Bind() {
  int error = 0;
  if (address_.is_unix()) {
    error = BindPath();
  } else if (address_.host == "0.0.0.0" || address_.host == "::") {
    // As in any gRPC server, either wildcard stands for both families.
    if (BindHost("::") != 0) error = BindHost("0.0.0.0");
  } else {
    error = BindHost(address_.host);
  }
  if (error == 0) return absl::OkStatus();
  return absl::UnavailableError(absl::StrFormat("cannot listen on %s: %s", address_.ToString(),
                                                std::generic_category().message(error)));
}

int Listener::BindPath() {
  const std::string& path = address_.path;
  // net::CheckAvailable() has found that nobody answers on it.
  if (std::error_code unknown; std::filesystem::is_socket(path, unknown)) unlink(path.c_str());
  sockaddr_un name = {.sun_family = AF_UNIX};
  path.copy(name.sun_path, sizeof name.sun_path - 1);
  const int error = Listen(reinterpret_cast<const sockaddr*>(&name), sizeof name, sockets_);
  // The MME runs as another user, in the server's group.
  if (error == 0) chmod(path.c_str(), S_IRUSR | S_IWUSR | S_IRGRP | S_IWGRP);
  return error;
}

// A name may stand for an address of a family that is switched off, and one that works will do.
int Listener::BindHost(const std::string& host) {
  const addrinfo hints = {.ai_socktype = SOCK_STREAM};
  addrinfo* first = nullptr;
  if (getaddrinfo(host.c_str(), nullptr, &hints, &first) != 0) return EADDRNOTAVAIL;
  const std::unique_ptr<addrinfo, void (*)(addrinfo*)> owner(first, freeaddrinfo);
  int error = 0;
  for (addrinfo* each = first; each != nullptr; each = each->ai_next) {
    PortOf(each->ai_addr) = htons(address_.port);
    error = Listen(each->ai_addr, each->ai_addrlen, sockets_);
    if (error != 0) continue;
    getsockname(sockets_.back(), each->ai_addr, &each->ai_addrlen);
    address_.port = ntohs(PortOf(each->ai_addr));
  }
  return sockets_.empty() ? error : 0;
}

void Listener::Start(Handler handler) {
  thread_ = std::jthread(
      [this, handler = std::move(handler)](const std::stop_token& stop) { Run(stop, handler); });
}

void Listener::Close() {
  thread_.request_stop();
  // This wakes the thread.
  for (const int socket : sockets_) shutdown(socket, SHUT_RDWR);
  if (thread_.joinable()) thread_.join();
  if (address_.is_unix() && !sockets_.empty()) unlink(address_.path.c_str());
  for (const int socket : std::exchange(sockets_, {})) close(socket);
}

void Listener::Run(const std::stop_token& stop, const Handler& handler) const {
  pthread_setname_np(pthread_self(), "esmd-listener");
  std::vector<pollfd> watched;
  watched.reserve(sockets_.size());
  for (const int socket : sockets_) watched.push_back({.fd = socket, .events = POLLIN});
  while (!stop.stop_requested()) {
    if (poll(watched.data(), watched.size(), -1) < 0) std::this_thread::sleep_for(kPauseAfterError);
    for (const pollfd& each : watched) {
      if (each.revents == 0 || stop.stop_requested()) continue;
      const int connection = accept4(each.fd, nullptr, nullptr, SOCK_CLOEXEC | SOCK_NONBLOCK);
      if (connection < 0) {
        // A lack of descriptors or memory passes. Until then, the client waits in the backlog.
        if (errno != EAGAIN && errno != ECONNABORTED) std::this_thread::sleep_for(kPauseAfterError);
      } else if (IsReserved(connection)) {
        // At once, so that the client turns to another server.
        close(connection);
      } else {
        handler(each.fd, connection);
      }
    }
  }
}

std::string DescribeLackOfRoom() {
  const int probe = eventfd(0, EFD_CLOEXEC);
  if (probe < 0) return "new connections are not taken: " + std::generic_category().message(errno);
  close(probe);
  if (!IsReserved(probe)) return "";
  const int limit = DescriptorLimit();
  return absl::StrFormat(
      "new connections are refused: the limit is %d open files, of which %d are kept in reserve",
      limit, Reserve(limit));
}

}  // namespace esm::server
