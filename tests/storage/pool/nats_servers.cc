#include "tests/storage/pool/nats_servers.h"

#include <netinet/in.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>
#include <fstream>
#include <random>
#include <utility>

#include "absl/strings/str_format.h"
#include "gtest/gtest.h"
#include "tests/support/support.h"

namespace esm::test {
namespace {

// Below the ports that the kernel hands out, so that it stays free while its server is down.
int FreePort() {
  static int port = 10'000 + static_cast<int>(std::random_device()() % 20'000);
  for (bool is_free = false; !is_free;) {
    const sockaddr_in address = {AF_INET, htons(++port), {htonl(INADDR_LOOPBACK)}};
    const int probe = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    is_free = bind(probe, reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0;
    close(probe);
  }
  return port;
}

pid_t Spawn(const std::string& configuration_path) {
  const pid_t pid = fork();
  if (pid != 0) return pid;
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  execl("/usr/sbin/nats-server", "nats-server", "--config", configuration_path.c_str(), nullptr);
  _exit(127);
}

}  // namespace

NatsServers::NatsServers(int count, const std::string& configuration,
                         const std::string& jetstream) {
  for (int index = 0; index < count; ++index) {
    servers_.push_back({MakeTempDir(), FreePort(), FreePort(), FreePort()});
  }
  Configure(configuration, jetstream);
}

void NatsServers::Configure(const std::string& configuration, const std::string& jetstream) const {
  std::string routes;
  for (const Server& server : servers_) {
    absl::StrAppendFormat(&routes, "\"nats://127.0.0.1:%d\"\n", server.cluster_port);
  }
  for (size_t index = 0; index < servers_.size(); ++index) {
    const Server& server = servers_[index];
    std::ofstream file(server.directory + "/nats.conf");
    file << absl::StrFormat(R"(
      server_name: nats-%d
      listen: "127.0.0.1:%d"
      http: "127.0.0.1:%d"
      log_file: "%s/log"
      jetstream { store_dir: "%s/data", %s }
      %s
    )",
                            index, server.port, server.monitor_port, server.directory,
                            server.directory, jetstream, configuration);
    if (servers_.size() == 1) continue;
    file << absl::StrFormat("cluster { name: test, listen: \"127.0.0.1:%d\", routes: [%s] }\n",
                            server.cluster_port, routes);
  }
}

NatsServers::~NatsServers() { KillAll(); }

std::vector<std::string> NatsServers::urls() const {
  std::vector<std::string> urls;
  urls.reserve(servers_.size());
  for (const Server& server : servers_) {
    urls.push_back(absl::StrFormat("nats://localhost:%d", server.port));
  }
  return urls;
}

void NatsServers::Start() {
  for (Server& server : servers_) {
    if (server.pid > 0) continue;
    std::ofstream(server.directory + "/log").close();
    server.pid = Spawn(server.directory + "/nats.conf");
  }
  for (const Server& server : servers_) {
    const auto log = [&] { return ReadFile(server.directory + "/log"); };
    ASSERT_TRUE(Eventually([&] { return log().find("Server is ready") != std::string::npos; }))
        << log();
  }
}

void NatsServers::Kill(int index) {
  const pid_t pid = std::exchange(servers_.at(index).pid, -1);
  if (pid <= 0) return;
  kill(pid, SIGKILL);
  waitpid(pid, nullptr, 0);
}

void NatsServers::KillAll() {
  for (size_t index = 0; index < servers_.size(); ++index) Kill(index);
}

void NatsServers::DeleteData() {
  for (const Server& server : servers_) std::filesystem::remove_all(server.directory + "/data");
}

int NatsServers::StreamLeader() const {
  for (size_t index = 0; index < servers_.size(); ++index) {
    if (servers_[index].pid <= 0) continue;
    const std::string url =
        absl::StrFormat("http://127.0.0.1:%d/jsz?streams=true", servers_[index].monitor_port);
    const std::string page = RunProgram({"curl", "--silent", "--noproxy", "*", url}).out;
    const std::string claim = absl::StrFormat(R"("leader": "nats-%d")", index);
    if (page.find(claim, page.find("stream_detail")) != std::string::npos) return index;
  }
  return -1;
}

}  // namespace esm::test
