// The server inside the test, on a disk that stalls on demand.
#include <chrono>
#include <future>
#include <memory>
#include <utility>
#include <vector>

#include "grpc/health/v1/health.grpc.pb.h"
#include "grpcpp/create_channel.h"
#include "gtest/gtest.h"
#include "server/node/status.h"
#include "server/rpc/rpc_server.h"
#include "tests/e2e/server/common.h"
#include "tests/storage/disk/faulty_disk.h"

namespace esm::test {
namespace {

using namespace std::chrono_literals;

class StalledDisk : public testing::Test {
 protected:
  ~StalledDisk() override { disk_.Set(Fault::kNone); }

  // One thread, so that nothing can go round the stall.
  void Start(absl::Duration patience, int max_pending = 1000) {
    server::Options options{.policy = WriteTempFile("policy.yaml", kPolicy),
                            .max_pending = max_pending};
    options.access.listen = {{.host = "127.0.0.1"}};
    options.store = {.directory = MakeTempDir(), .patience = patience, .env = disk_.env()};
    node_ = server::Node::Open(options).value();
    server_ = server::RpcServer::Start(options, *node_).value();
    stub_ = std::make_unique<Stub>(
        grpc::CreateChannel(server_->addresses()[0], grpc::InsecureChannelCredentials()));
  }

  grpc::Status Decide(const v1::DecideRequest& request) {
    return Invoke(*stub_, &Stub::Decide, request);
  }

  template <typename Call>
  void Begin(Call call) {
    held_.push_back(std::async(std::launch::async, std::move(call)));
  }

  bool HasRecords(uint64_t count) {
    return Eventually([&] { return node_->store->size() == count; });
  }

  void ExpectHeldUntilTheDiskIsBack() {
    for (const auto& call : held_) EXPECT_EQ(call.wait_for(100ms), std::future_status::timeout);
    disk_.Set(Fault::kNone);
    for (auto& call : held_) EXPECT_TRUE(call.get().ok());
  }

  FaultyDisk disk_;
  std::unique_ptr<server::Node> node_;
  std::unique_ptr<server::RpcServer> server_;
  std::unique_ptr<Stub> stub_;
  std::vector<std::future<grpc::Status>> held_;
};

TEST_F(StalledDisk, HoldsEveryAnswerThatTellsOfStoredStateAndNoOther) {
  Start(absl::Hours(1));
  disk_.Set(Fault::kStall);
  Begin([&] { return Decide(Refused(1)); });
  ASSERT_TRUE(HasRecords(1));
  // It repeats a record that is not on the disk yet.
  Begin([&] { return Decide(Refused(1)); });
  Begin([&] {
    v1::ShedConnectionRequest request;
    request.set_imsi(TestImsi(2));
    request.mutable_connection()->set_apn("internet");
    request.mutable_connection()->set_default_bearer_id(5);
    return Invoke(*stub_, &Stub::ShedConnection, request);
  });
  Begin([&] {
    grpc::ClientContext context;
    const auto stream = stub_->DecideStream(&context);
    v1::DecideStreamResponse answers;
    stream->WriteLast(Batch({Refused(3), Accepted(3)}), {});
    EXPECT_TRUE(stream->Read(&answers));
    return stream->Finish();
  });
  Begin([&] {
    v1::ClearBackOffRequest request;
    request.set_imsi(TestImsi(4));
    return Invoke(*stub_, &Stub::ClearBackOff, request);
  });

  EXPECT_TRUE(Decide(Emergency()).ok());
  EXPECT_TRUE(Decide(Accepted(5)).ok());
  ExpectHeldUntilTheDiskIsBack();
}

TEST_F(StalledDisk, FillsTheQueueOnlyToItsLimit) {
  Start(absl::Hours(1), /*max_pending=*/3);
  disk_.Set(Fault::kStall);
  for (int i = 1; i <= 3; ++i) Begin([this, i] { return Decide(Refused(i)); });
  ASSERT_TRUE(HasRecords(3));

  const auto overloaded = FailsWith(grpc::StatusCode::RESOURCE_EXHAUSTED, "overloaded");
  EXPECT_THAT(Decide(Refused(4)), overloaded);
  EXPECT_THAT(Invoke(*stub_, &Stub::ClearBackOff, v1::ClearBackOffRequest()), overloaded);
  EXPECT_TRUE(Decide(Emergency()).ok());
  v1::DecideMobilityRequest mobility;
  mobility.set_procedure(v1::MOBILITY_PROCEDURE_ATTACH);
  EXPECT_TRUE(Invoke(*stub_, &Stub::DecideMobility, mobility).ok());

  grpc::ClientContext context;
  const auto stream = stub_->DecideStream(&context);
  v1::DecideStreamResponse answers;
  stream->WriteLast(Batch({Refused(5), Emergency()}), {});
  ASSERT_TRUE(stream->Read(&answers));
  EXPECT_EQ(answers.responses(0).error_code(), grpc::StatusCode::RESOURCE_EXHAUSTED);
  EXPECT_EQ(answers.responses(1).verdict(), v1::VERDICT_ACCEPT);
  EXPECT_TRUE(stream->Finish().ok());

  ExpectHeldUntilTheDiskIsBack();
  EXPECT_EQ(node_->store->size(), 3);
  EXPECT_TRUE(Decide(Refused(4)).ok());
}

TEST_F(StalledDisk, IsGivenUpOnAndShownUntilItRecovers) {
  Start(absl::Milliseconds(100));
  disk_.Set(Fault::kStall);
  EXPECT_TRUE(Decide(Refused()).ok());
  const v1::GetStatusResponse status = server::Describe(*node_);
  EXPECT_EQ(status.health(), v1::HEALTH_DEGRADED);
  EXPECT_THAT(status.problems(), testing::ElementsAre(testing::HasSubstr("in memory only")));
  EXPECT_EQ(status.storage().unwritten(), 1);
  EXPECT_TRUE(server_->CheckHealth());

  disk_.Set(Fault::kNone);
  EXPECT_TRUE(Eventually([&] { return server::Describe(*node_).health() == v1::HEALTH_OK; }));
}

TEST_F(StalledDisk, AStuckWorkerIsReportedByAHealthCheckThatStillAnswers) {
  Start(absl::Hours(1));
  const auto health = [&] {
    // On a new connection each time, as a probe would be.
    grpc::ChannelArguments arguments;
    arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
    grpc::health::v1::Health::Stub stub(grpc::CreateCustomChannel(
        server_->addresses()[0], grpc::InsecureChannelCredentials(), arguments));
    grpc::health::v1::HealthCheckResponse response;
    EXPECT_TRUE(Invoke(stub, &grpc::health::v1::Health::Stub::Check, {}, &response).ok());
    return response.status();
  };
  ASSERT_TRUE(Decide(Refused()).ok());
  // The store holds a record's lock while it is visited, so the worker waits for that.
  node_->store->ForEach(absl::Now(), [&](std::string_view, const policy::Record&) {
    Begin([&] { return Decide(Refused()); });
    EXPECT_TRUE(
        Eventually([&] { return health() == grpc::health::v1::HealthCheckResponse::NOT_SERVING; }));
    EXPECT_FALSE(server_->CheckHealth());
  });
  EXPECT_TRUE(held_[0].get().ok());
  EXPECT_TRUE(
      Eventually([&] { return health() == grpc::health::v1::HealthCheckResponse::SERVING; }));
}

}  // namespace
}  // namespace esm::test
