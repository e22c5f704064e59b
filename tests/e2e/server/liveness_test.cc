// A server that is up answers, and one that is told to stop ends.
#include <fcntl.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <csignal>
#include <filesystem>
#include <future>
#include <string>
#include <vector>

#include "grpc/health/v1/health.grpc.pb.h"
#include "tests/e2e/server/common.h"
#include "tests/support/certificates.h"

namespace esm::test {
namespace {

using namespace std::chrono_literals;
using grpc::health::v1::Health;
using grpc::health::v1::HealthCheckResponse;
using testing::HasSubstr;

TEST(NewStreams, ThatStartWithABackOffAreAllAnswered) {
  for (const char* sync : {"--sync=always", "--sync=periodic"}) {
    const ServerProcess server({.policy = kPolicy, .flags = {sync}});
    const auto stub = server.NewStub();
    for (int i = 0; i < 200; ++i) {
      grpc::ClientContext context;
      context.set_deadline(std::chrono::system_clock::now() + 1min);
      const auto stream = stub->DecideStream(&context);
      // Those behind the first are ready as soon as its record is written.
      const int messages = 2 + i % 4;
      stream->Write(Batch({Refused(i)}));
      for (int sent = 1; sent < messages; ++sent) stream->Write(Batch({Accepted(i)}));
      for (int read = 0; read < messages; ++read) {
        v1::DecideStreamResponse answers;
        ASSERT_TRUE(stream->Read(&answers)) << sync << ", stream " << i << ", message " << read;
        EXPECT_EQ(answers.responses(0).verdict(),
                  read == 0 ? v1::VERDICT_REJECT : v1::VERDICT_ACCEPT);
      }
      stream->WritesDone();
      EXPECT_TRUE(stream->Finish().ok());
    }
  }
}

class IdleConnections {
 public:
  IdleConnections(const ServerProcess& server, int count) {
    sockaddr_un name = {.sun_family = AF_UNIX};
    server.address().copy(name.sun_path, sizeof name.sun_path - 1, sizeof "unix:" - 1);
    for (int i = 0; i < count; ++i) {
      sockets_.push_back(socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0));
      EXPECT_EQ(connect(sockets_.back(), reinterpret_cast<sockaddr*>(&name), sizeof name), 0);
    }
  }
  ~IdleConnections() {
    for (const int socket : sockets_) close(socket);
  }

 private:
  std::vector<int> sockets_;
};

class Descriptors : public testing::Test {
 protected:
  Descriptors() { EXPECT_EQ(HealthOf(""), HealthCheckResponse::SERVING); }

  void Limit(rlim_t count) const {
    const rlimit limit = {.rlim_cur = count, .rlim_max = 128};
    ASSERT_EQ(prlimit(server_.pid(), RLIMIT_NOFILE, &limit, nullptr), 0);
  }

  HealthCheckResponse::ServingStatus HealthOf(const std::string& service) {
    grpc::health::v1::HealthCheckRequest request;
    request.set_service(service);
    HealthCheckResponse response;
    EXPECT_TRUE(Invoke(health_, &Health::Stub::Check, request, &response).ok());
    return response.status();
  }

  bool ComesToSay(HealthCheckResponse::ServingStatus status) {
    return Eventually([&] { return HealthOf("") == status; });
  }

  bool ServesANewClient() const {
    return Invoke(*server_.NewStub(), &Stub::Decide, Accepted()).ok();
  }

  const ServerProcess server_{{.policy = kPolicy, .flags = {"--sync=always"}}};
  const std::shared_ptr<grpc::Channel> channel_ = server_.NewChannel();
  Health::Stub health_{channel_};
};

TEST_F(Descriptors, ConnectionsLeaveEnoughForTheStoreAndAreTakenAgain) {
  Limit(128);
  ASSERT_EQ(server_.Status().health(), v1::HEALTH_OK);
  {
    const IdleConnections idle(server_, 140);
    EXPECT_TRUE(ComesToSay(HealthCheckResponse::NOT_SERVING));
    EXPECT_EQ(HealthOf("esm.v1.RejectPolicyService"), HealthCheckResponse::SERVING);
    EXPECT_FALSE(ServesANewClient());
    EXPECT_TRUE(Eventually([&] { return server_.Status().health() == v1::HEALTH_DEGRADED; }));

    EXPECT_EQ(server_.Decide(Refused()).verdict(), v1::VERDICT_REJECT);
    // A backup makes the store open several files.
    v1::BackupRequest backup;
    backup.set_directory(MakeTempDir() + "/backup");
    AdminStub admin(channel_);
    EXPECT_TRUE(Invoke(admin, &AdminStub::Backup, backup).ok());
    EXPECT_FALSE(server_.Status().storage().degraded());
  }
  EXPECT_TRUE(ComesToSay(HealthCheckResponse::SERVING));
  EXPECT_TRUE(Eventually([&] { return ServesANewClient(); }));
  EXPECT_THAT(server_.Log(), HasSubstr("the limit is 128 open files"));
}

TEST_F(Descriptors, TheListenerOutlivesHavingNoneAtAll) {
  Limit(3);
  const IdleConnections waiting(server_, 2);
  EXPECT_TRUE(ComesToSay(HealthCheckResponse::NOT_SERVING));
  Limit(128);
  EXPECT_TRUE(ServesANewClient());
  EXPECT_TRUE(ComesToSay(HealthCheckResponse::SERVING));
}

TEST(Latency, IncludesTheWaitToBeRead) {
  const ServerProcess server({.policy = kPolicy, .metrics = true});
  server.Decide(Accepted());
  server.Signal(SIGSTOP);
  ASSERT_EQ(waitpid(server.pid(), nullptr, WUNTRACED), server.pid());
  auto call = std::async(std::launch::async, [&] { server.Decide(Accepted()); });
  ASSERT_EQ(call.wait_for(1s), std::future_status::timeout);
  server.Signal(SIGCONT);
  call.get();

  const std::string metrics = server.Metrics();
  const std::string sum = "esmd_request_duration_seconds_sum{rpc=\"Decide\"} ";
  ASSERT_THAT(metrics, HasSubstr(sum));
  EXPECT_GT(std::stod(metrics.substr(metrics.find(sum) + sum.size())), 0.5);
}

TEST(Stopping, EndsTheProcessEvenIfAFileHangs) {
  const CertificateFiles files = Authority("core").Issue("esmd.test");
  ServerProcess server(
      {.tcp = true, .flags = {"--tls-cert=" + files.cert, "--tls-key=" + files.key}});
  // The server reads its certificate each second, and a silent pipe hangs as a dead disk does.
  const std::string& pipe = files.cert;
  std::filesystem::remove(pipe);
  ASSERT_EQ(mkfifo(pipe.c_str(), S_IRUSR | S_IWUSR), 0);
  int writer = -1;
  ASSERT_TRUE(Eventually([&] {
    writer = open(pipe.c_str(), O_WRONLY | O_NONBLOCK | O_CLOEXEC);
    return writer >= 0;
  }));
  EXPECT_EQ(server.Stop(), 1);
  EXPECT_THAT(server.Log(), HasSubstr("not stopped after 8 s"));
  close(writer);
}

}  // namespace
}  // namespace esm::test
