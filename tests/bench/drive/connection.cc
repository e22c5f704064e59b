#include "tests/bench/drive/connection.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <system_error>
#include <utility>

namespace esm::bench {
namespace {

// Gives how many bytes a call has moved.
size_t Check(ssize_t result, const std::string& action) {
  if (result >= 0) return result;
  if (errno == EAGAIN) return 0;
  throw Failure("cannot " + action + ": " + std::generic_category().message(errno));
}

}  // namespace

Connection::Connection(int port, std::unique_ptr<Protocol> protocol)
    : protocol_(std::move(protocol)), socket_(socket(AF_INET, SOCK_STREAM, 0)) {
  const sockaddr_in address = {
      .sin_family = AF_INET, .sin_port = htons(port), .sin_addr = {htonl(INADDR_LOOPBACK)}};
  Check(connect(socket_, reinterpret_cast<const sockaddr*>(&address), sizeof address), "connect");
  const int on = 1;
  Check(setsockopt(socket_, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on), "set TCP_NODELAY");
}

Connection::~Connection() { close(socket_); }

pollfd Connection::Send() {
  std::string& output = protocol_->Output();
  if (!output.empty()) {
    const ssize_t sent = send(socket_, output.data(), output.size(), MSG_DONTWAIT | MSG_NOSIGNAL);
    output.erase(0, Check(sent, "send"));
  }
  return {socket_, static_cast<int16_t>(output.empty() ? POLLIN : POLLIN | POLLOUT)};
}

void Connection::Receive() {
  std::array<char, 1 << 16> buffer;
  const ssize_t received = recv(socket_, buffer.data(), buffer.size(), MSG_DONTWAIT);
  if (received == 0) throw Failure("the server closed the connection");
  protocol_->Read({buffer.data(), Check(received, "receive")});
}

}  // namespace esm::bench
