// Three esmd and three nats-server processes.
#include <array>
#include <map>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/time/clock.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/e2e/durability/client.h"
#include "tests/storage/pool/nats_servers.h"
#include "tests/storage/pool/storm.h"
#include "tests/support/certificates.h"

namespace esm::test {
namespace {

using ::testing::HasSubstr;
using ::testing::IsEmpty;

// The deadline of each record, by IMSI.
std::map<std::string, std::string> Records(const ServerProcess& server) {
  grpc::ClientContext context;
  v1::ListBackOffsRequest request;
  request.set_page_size(20'000);
  v1::ListBackOffsResponse response;
  EXPECT_TRUE(server.NewAdminStub()->ListBackOffs(&context, request, &response).ok());
  std::map<std::string, std::string> records;
  for (const v1::StoredBackOff& record : response.back_offs()) {
    records[record.imsi()] = record.deadline().ShortDebugString();
  }
  return records;
}

class Cluster : public testing::Test {
 protected:
  ServerOptions Node(const std::string& name) const {
    return DurableServer({"--pool=" + absl::StrJoin(nats_.urls(), ","), "--node=" + name});
  }

  void TearDown() override {
    if (!HasFailure()) return;
    for (const ServerProcess* node : all_) {
      absl::PrintF("%s%s\n", node->Log(), node->Status().pool().ShortDebugString());
    }
  }

  void StartLoad(const std::vector<ServerProcess*>& servers) {
    for (Client& client : clients_) client.Start(servers);
    KeepLoad();
  }

  void KeepLoad() {
    for (const Client& client : clients_) {
      EXPECT_TRUE(client.AwaitCalls(Soaking() ? 500 : 100)) << "a call failed";
    }
  }

  void StopLoad() {
    KeepLoad();
    for (Client& client : clients_) client.Stop();
  }

  void ExpectAllAlike() {
    for (const ServerProcess* node : all_) {
      EXPECT_TRUE(Eventually([&] {
        const v1::PoolStatus pool = node->Status().pool();
        return pool.connected() && pool.backlog() == 0;
      }));
    }
    EXPECT_TRUE(
        Eventually([&] { return Records(a_) == Records(b_) && Records(b_) == Records(c_); }));
    EXPECT_GT(Records(a_).size(), 100);
    for (const Client& client : clients_) EXPECT_THAT(client.Broken(c_), IsEmpty());
  }

  void LoseTheStreamsLeader() {
    int leader = -1;
    ASSERT_TRUE(Eventually([&] { return (leader = nats_.StreamLeader()) >= 0; }));
    StartLoad(all_);
    nats_.Kill(leader);
    StopLoad();
  }

  // One esmd also dies, with changes that it could not send.
  void LoseAllOfNatsAndANode() {
    StartLoad(all_);
    nats_.KillAll();
    StopLoad();
    EXPECT_GT(a_.Status().pool().backlog(), 0);
    a_.Kill();
    StartLoad({&b_, &c_});
    a_.Start();
    EXPECT_EQ(a_.Status().health(), v1::HEALTH_DEGRADED);
    nats_.Start();
    StopLoad();
  }

  void LoseTheDataOfNatsAndOfANode() {
    b_.Kill();
    ASSERT_EQ(RunProgram({"rm", "-r", b_.data_dir()}).exit_code, 0);
    StartLoad({&a_, &c_});
    nats_.KillAll();
    nats_.DeleteData();
    nats_.Start();
    b_.Start();
    StopLoad();
  }

  NatsServers nats_{3};
  ServerProcess a_{Node("a")};
  ServerProcess b_{Node("b")};
  ServerProcess c_{Node("c")};
  const std::vector<ServerProcess*> all_ = {&a_, &b_, &c_};
  std::array<Client, 2> clients_ = {Client(0), Client(1)};
};

TEST_F(Cluster, AnswersThroughEveryLossAndEndsAlike) {
  const int rounds = Soaking() ? 5 : 1;
  nats_.Start();
  for (int round = 0; round < rounds && !HasFailure(); ++round) {
    LoseTheStreamsLeader();
    ExpectAllAlike();
    LoseAllOfNatsAndANode();
    ExpectAllAlike();
    LoseTheDataOfNatsAndOfANode();
    ExpectAllAlike();
  }
  for (const Client& client : clients_) {
    absl::PrintF("%d calls, the slowest in %s\n", client.calls(),
                 absl::FormatDuration(client.slowest_call()));
  }

  ASSERT_EQ(a_.Esmctl({"congestion", "set", "internet", "--for=1h"}).exit_code, 0);
  EXPECT_TRUE(Eventually([&] { return Enforced(c_, 1'000'000, 1) == std::vector{true}; }));
  EXPECT_TRUE(Eventually([&] { return c_.Status().pool().peers_size() == 2; }));
}

// In real time, with devices that obey their timers and come back to the node that refused them.
using Soak = Cluster;

TEST_F(Soak, AStormSplitUnevenlyIsAdmittedAtThePoolsCapacity) {
  constexpr int kDevices = 20'000;
  nats_.Start();
  for (ServerProcess* node : all_) {
    node->WritePolicy("default_apn: internet\napns: {internet: {capacity: 100/s}}\n");
    ASSERT_EQ(node->Esmctl({"reload"}).exit_code, 0);
    ASSERT_TRUE(Eventually([&] { return node->Status().pool().peers_size() == 2; }));
  }
  const absl::Time start = absl::Now();
  std::multimap<absl::Time, int> due;
  for (int device = 0; device < kDevices; ++device) {
    due.emplace(start + absl::Minutes(1) * device / kDevices, device);
  }
  std::vector<absl::Time> admitted;
  while (!due.empty()) {
    const auto next = due.extract(due.begin());
    absl::SleepFor(next.key() - absl::Now());
    const int device = next.mapped();
    const ServerProcess& node = device % 20 < 16 ? a_ : device % 20 < 19 ? b_ : c_;
    const v1::DecideResponse response = node.Decide(PdnRequest(TestImsi(device), "internet"));
    if (response.has_back_off()) {
      due.emplace(absl::Now() + absl::Seconds(response.back_off().duration().seconds()), device);
    } else {
      admitted.push_back(absl::Now());
    }
  }
  ExpectToHaveDrained(start, admitted, 100);
}

TEST(Deploy, NatsAcceptsTheShippedConfiguration) {
  const Authority authority("nats");
  const CertificateFiles server = authority.Issue("nats-1.example.net");
  const std::string file =
      WriteTempFile("nats.conf", absl::StrReplaceAll(ReadFile("deploy/nats/nats.conf"),
                                                     {{"/etc/nats/server.pem", server.cert},
                                                      {"/etc/nats/server.key", server.key},
                                                      {"/etc/nats/ca.pem", authority.cert()}}));
  // With -t it only reads the file.
  const ProgramResult result = RunProgram(
      {"env", "NATS_NAME=nats-1", "NATS_ESMD_PASSWORD=secret", "nats-server", "-t", "-c", file});
  EXPECT_THAT(result.out + result.err, HasSubstr("is valid"));
}

}  // namespace
}  // namespace esm::test
