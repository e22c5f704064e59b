#pragma once

#include <poll.h>

#include <memory>

#include "tests/bench/drive/protocol.h"

namespace esm::bench {

// A protocol on a loopback socket that never blocks. Any method may throw Failure.
class Connection {
 public:
  Connection(int port, std::unique_ptr<Protocol> protocol);
  ~Connection();
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;

  Protocol& protocol() { return *protocol_; }
  // Sends what the socket will take, and gives what to wait for.
  pollfd Send();
  void Receive();

 private:
  std::unique_ptr<Protocol> protocol_;
  int socket_;
};

}  // namespace esm::bench
