// Real nats-server processes on loopback.
#pragma once

#include <sys/types.h>

#include <string>
#include <vector>

namespace esm::test {

// They are killed when this is destroyed, or when the thread that started them ends.
class NatsServers {
 public:
  // More than one form a cluster. `configuration` is added to that of each. None is started yet.
  // `jetstream` goes inside that block.
  explicit NatsServers(int count, const std::string& configuration = "",
                       const std::string& jetstream = "");
  ~NatsServers();
  NatsServers(const NatsServers&) = delete;
  NatsServers& operator=(const NatsServers&) = delete;

  // Each is "nats://localhost:PORT".
  std::vector<std::string> urls() const;

  // For the next start.
  void Configure(const std::string& configuration, const std::string& jetstream = "") const;
  // Those that are not running. Waits until they take connections.
  void Start();
  void Kill(int index);
  void KillAll();
  // Requires that none is running.
  void DeleteData();
  // The server that leads the stream of the pool "esmd", or -1.
  int StreamLeader() const;

 private:
  struct Server {
    std::string directory;
    int port;
    int cluster_port;
    int monitor_port;
    pid_t pid = -1;
  };

  std::vector<Server> servers_;
};

}  // namespace esm::test
