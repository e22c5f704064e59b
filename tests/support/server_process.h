// A real esmd for a test, which needs //server:esmd in its data.
#pragma once

#include <sys/types.h>

#include <memory>
#include <string>
#include <vector>

#include "esm/v1/admin.grpc.pb.h"
#include "esm/v1/decision.grpc.pb.h"
#include "grpcpp/channel.h"
#include "tests/support/support.h"

namespace esm::test {

struct ServerOptions {
  // The text of the policy, unless `policy_path` names a file.
  std::string policy = "default_apn: internet\napns: {internet: {}}\n";
  std::string policy_path;
  // Empty: a new directory.
  std::string data_dir;
  // A free loopback port instead of a Unix socket.
  bool tcp = false;
  // Serve metrics on a free loopback port.
  bool metrics = false;
  // Further flags, such as "--sync=always".
  std::vector<std::string> flags;
  // Further variables, as "NAME=VALUE".
  std::vector<std::string> environment;
  std::string program = "server/esmd";
};

// The server is killed when this is destroyed, or when the thread that started it ends.
class ServerProcess {
 public:
  // Starts the server and waits until it serves. If it does not, the test fails with its log.
  explicit ServerProcess(ServerOptions options = {});
  ~ServerProcess();
  ServerProcess(const ServerProcess&) = delete;
  ServerProcess& operator=(const ServerProcess&) = delete;

  // Both stay the same across restarts. `address` is "unix:PATH" or "127.0.0.1:PORT".
  const std::string& address() const { return address_; }
  const std::string& metrics_address() const { return metrics_address_; }
  const std::string& data_dir() const { return options_.data_dir; }
  const std::string& policy_path() const { return options_.policy_path; }
  pid_t pid() const { return pid_; }
  bool running() const { return pid_ > 0; }
  // A change takes effect at the next start.
  std::vector<std::string>& flags() { return options_.flags; }

  // Each is on a plaintext connection of its own. Take new ones after a restart.
  std::shared_ptr<grpc::Channel> NewChannel() const;
  std::unique_ptr<v1::RejectPolicyService::Stub> NewStub() const;
  std::unique_ptr<v1::AdminService::Stub> NewAdminStub() const;

  // These fail the test if the call fails. Any thread may call them, but not during a start.
  v1::DecideResponse Decide(const v1::DecideRequest& request) const;
  // Through DecideStream, in batches.
  std::vector<v1::DecideResponse> DecideAll(const std::vector<v1::DecideRequest>& requests) const;
  v1::GetStatusResponse Status() const;

  // Adds --server. The test needs //cli:esmctl in its data.
  ProgramResult Esmctl(std::vector<std::string> arguments, const std::string& input = "") const;
  // The page at /metrics.
  std::string Metrics() const;
  // Standard error, of every run so far.
  std::string Log() const;

  // Replaces the policy file in one step. Does not reload it.
  void WritePolicy(const std::string& text) const;

  void Signal(int signal) const;
  // SIGTERM. Gives the exit code, or 128 plus the signal that ended it.
  int Stop();
  // SIGKILL.
  void Kill();
  // After Stop() or Kill(): starts again on the same state and address, and waits until it serves.
  void Start();
  void Restart();

 private:
  std::vector<std::string> CommandLine() const;
  bool WaitUntilServing(size_t log_offset);
  int Wait();

  ServerOptions options_;
  // Under /tmp, since the path of a socket must be short.
  std::string socket_dir_;
  std::string log_path_;
  std::string address_;
  std::string metrics_address_;
  pid_t pid_ = -1;
  std::shared_ptr<grpc::Channel> channel_;
};

// A well-formed initial request for IPv4.
v1::DecideRequest PdnRequest(const std::string& imsi, const std::string& apn);
// The IMSI of the test network's subscriber with that number.
std::string TestImsi(int64_t number);

}  // namespace esm::test
