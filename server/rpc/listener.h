// gRPC's own listener takes connections until no descriptor is left for the store, and then stops
// for good. This one keeps a reserve, and outlives any error.
#pragma once

#include <functional>
#include <stop_token>
#include <string>
#include <thread>
#include <vector>

#include "absl/status/status.h"
#include "net/listen_address.h"

namespace esm::server {

// The sockets of one address, and the thread that takes their connections.
class Listener {
 public:
  // Comes to own `connection`.
  using Handler = std::function<void(int socket, int connection)>;

  explicit Listener(net::ListenAddress address);
  ~Listener() { Close(); }

  absl::Status Bind();
  void Start(Handler handler);
  void Close();

  // After Bind(), with the port that the system picked.
  const net::ListenAddress& address() const { return address_; }

 private:
  // These give an errno, or zero.
  int BindPath();
  int BindHost(const std::string& host);

  void Run(const std::stop_token& stop, const Handler& handler) const;

  net::ListenAddress address_;
  std::vector<int> sockets_;
  std::jthread thread_;
};

// Says why a new connection would be refused now. Empty if it would be taken.
std::string DescribeLackOfRoom();

}  // namespace esm::server
