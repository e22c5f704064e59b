#include <atomic>
#include <csignal>
#include <deque>
#include <thread>
#include <utility>

#include "absl/time/clock.h"
#include "grpc/health/v1/health.grpc.pb.h"
#include "grpcpp/create_channel.h"
#include "grpcpp/generic/generic_stub.h"
#include "tests/e2e/server/common.h"

namespace esm::test {
namespace {

using grpc::StatusCode;
using testing::HasSubstr;

// For messages that no stub would send, and services that we have no stub of.
grpc::Status CallWithBytes(const ServerProcess& server, const std::string& method,
                           const std::string& request, std::string& response) {
  grpc::ClientContext context;
  grpc::CompletionQueue queue;
  const grpc::Slice slice(request);
  const auto call = grpc::GenericStub(server.NewChannel())
                        .PrepareUnaryCall(&context, method, grpc::ByteBuffer(&slice, 1), &queue);
  grpc::ByteBuffer answer;
  grpc::Status status;
  call->StartCall();
  call->Finish(&answer, &status, nullptr);
  void* tag = nullptr;
  bool ok = false;
  queue.Next(&tag, &ok);
  grpc::Slice bytes;
  answer.DumpToSingleSlice(&bytes);
  response.assign(bytes.begin(), bytes.end());
  return status;
}

class Serving : public testing::Test {
 protected:
  ServerProcess server_{{.policy = kPolicy, .flags = {"--threads=2"}}};
  std::unique_ptr<Stub> stub_ = server_.NewStub();
  grpc::ClientContext context_;
};

TEST_F(Serving, StoresABackOffUntilItIsCleared) {
  EXPECT_EQ(server_.Decide(Accepted()).verdict(), v1::VERDICT_ACCEPT);
  // PDN CONNECTIVITY REJECT with #26 and five minutes.
  EXPECT_EQ(ToHex(server_.Decide(Refused()).esm_message()), "0201d11a3701a5");
  server_.Kill();
  server_.Start();
  EXPECT_EQ(server_.Status().storage().records(), 1);

  v1::ClearBackOffRequest clear;
  clear.set_imsi(TestImsi(1));
  clear.set_apn("BUSY.mnc001.mcc001.gprs");
  v1::ClearBackOffResponse response;
  ASSERT_TRUE(Invoke(*server_.NewStub(), &Stub::ClearBackOff, clear, &response).ok());
  EXPECT_EQ(response.cleared(), 1);
  server_.Kill();
  server_.Start();
  EXPECT_EQ(server_.Status().storage().records(), 0);
}

TEST_F(Serving, AShedConnectionHoldsTheSubscriberBack) {
  server_.WritePolicy(std::string(kPolicy) + "causes: {26: {back_off: 5m}}\n");
  server_.Restart();
  v1::ShedConnectionRequest request;
  request.set_imsi(TestImsi(1));
  request.mutable_connection()->set_apn("internet");
  request.mutable_connection()->set_default_bearer_id(5);
  v1::ShedConnectionResponse response;
  ASSERT_TRUE(Invoke(*server_.NewStub(), &Stub::ShedConnection, request, &response).ok());
  // DEACTIVATE EPS BEARER CONTEXT REQUEST for bearer 5, with #26 and T3396.
  EXPECT_EQ(ToHex(response.esm_message()), "5200cd1a3701a5");

  server_.Kill();
  server_.Start();
  EXPECT_EQ(server_.Decide(Accepted(1)).esm_cause(), v1::ESM_CAUSE_INSUFFICIENT_RESOURCES);
  EXPECT_EQ(server_.Decide(Accepted(2)).verdict(), v1::VERDICT_ACCEPT);
}

TEST_F(Serving, AnswersMobilityOverload) {
  v1::DecideMobilityRequest request;
  request.set_procedure(v1::MOBILITY_PROCEDURE_SERVICE_REQUEST);
  request.set_low_priority(true);
  v1::DecideMobilityResponse response;
  ASSERT_TRUE(Invoke(*stub_, &Stub::DecideMobility, request, &response).ok());
  // SERVICE REJECT with #22 and T3346.
  EXPECT_THAT(ToHex(response.emm_message()), testing::StartsWith("074e165f01"));
}

TEST_F(Serving, AFaultOfTheCallerNamesTheField) {
  const StatusCode invalid = StatusCode::INVALID_ARGUMENT;
  EXPECT_THAT(Invoke(*stub_, &Stub::Decide, PdnRequest("00101abc", "")),
              FailsWith(invalid, "imsi"));
  v1::DecideRequest empty;
  empty.set_imsi(TestImsi(1));
  EXPECT_THAT(Invoke(*stub_, &Stub::Decide, empty), FailsWith(invalid, "nas_pdu"));
  EXPECT_THAT(Invoke(*stub_, &Stub::DecideMobility, v1::DecideMobilityRequest()),
              FailsWith(invalid, "procedure"));
  EXPECT_THAT(Invoke(*stub_, &Stub::ShedConnection, v1::ShedConnectionRequest()),
              FailsWith(invalid, "connection.apn"));

  v1::ClearBackOffRequest clear;
  clear.set_apn("busy");
  EXPECT_THAT(Invoke(*stub_, &Stub::ClearBackOff, clear), FailsWith(invalid, "imsi"));
  clear.set_imsi(TestImsi(1));
  clear.set_apn("new\nline");
  EXPECT_THAT(Invoke(*stub_, &Stub::ClearBackOff, clear), FailsWith(invalid, "apn"));

  std::string response;
  EXPECT_THAT(CallWithBytes(server_, "/esm.v1.RejectPolicyService/Decide", "\xff\xff", response),
              FailsWith(invalid, "esm.v1.DecideRequest"));
}

TEST_F(Serving, OnAStreamAFaultFailsOnlyItsRequest) {
  const std::vector<v1::DecideResponse> responses =
      server_.DecideAll({Accepted(), PdnRequest("00101abc", ""), Refused(),
                         PdnRequest(TestImsi(1), "not\xffutf8"), Accepted()});
  ASSERT_EQ(responses.size(), 5);
  EXPECT_EQ(responses[0].verdict(), v1::VERDICT_ACCEPT);
  EXPECT_EQ(responses[1].verdict(), v1::VERDICT_UNSPECIFIED);
  EXPECT_EQ(responses[1].error_code(), StatusCode::INVALID_ARGUMENT);
  EXPECT_THAT(responses[1].error(), HasSubstr("imsi"));
  EXPECT_EQ(responses[2].verdict(), v1::VERDICT_REJECT);
  EXPECT_EQ(responses[2].error(), "");
  EXPECT_THAT(responses[3].error(), HasSubstr("UTF-8"));
  EXPECT_EQ(responses[4].verdict(), v1::VERDICT_ACCEPT);
}

TEST_F(Serving, ABatchOverTheLimitEndsTheStreamAfterTheEarlierAnswers) {
  const auto stream = stub_->DecideStream(&context_);
  stream->Write(Batch(ManyRefused(0, 1024)));
  stream->Write(Batch(ManyRefused(2000, 1025)));
  v1::DecideStreamResponse answers;
  ASSERT_TRUE(stream->Read(&answers));
  EXPECT_EQ(answers.responses_size(), 1024);
  EXPECT_FALSE(stream->Read(&answers));
  EXPECT_THAT(stream->Finish(), FailsWith(StatusCode::INVALID_ARGUMENT, "requests"));
  EXPECT_EQ(server_.Status().storage().records(), 1024);
}

TEST_F(Serving, AnAnswerThatWaitsForTheDiskKeepsItsPlaceOnTheStream) {
  constexpr int kMessages = 200;
  const auto stream = stub_->DecideStream(&context_);
  const std::jthread writer([&] {
    for (int i = 1; i <= kMessages; ++i) {
      v1::DecideRequest request = i % 3 == 0 ? Refused(i) : Accepted(i);
      request.mutable_request()->set_pti(i);
      stream->Write(Batch(std::vector(i % 7 + 1, request)));
    }
    stream->WritesDone();
  });
  int count = 0;
  for (v1::DecideStreamResponse answers; stream->Read(&answers);) {
    ASSERT_EQ(answers.responses_size(), ++count % 7 + 1);
    const std::string& reject = answers.responses(0).esm_message();
    EXPECT_EQ(reject.empty() ? 0 : static_cast<uint8_t>(reject[1]), count % 3 == 0 ? count : 0);
  }
  EXPECT_EQ(count, kMessages);
  EXPECT_TRUE(stream->Finish().ok());
}

TEST_F(Serving, OutlivesClientsThatLeaveInMidCall) {
  for (int i = 0; i < 50; ++i) {
    grpc::ClientContext context;
    const auto stream = stub_->DecideStream(&context);
    for (int j = 0; j < i % 5; ++j) stream->Write(Batch(ManyRefused(i * 100 + j * 10, 10)));
    context.TryCancel();
    stream->Finish();
  }
  EXPECT_EQ(server_.Decide(Accepted()).verdict(), v1::VERDICT_ACCEPT);
  // It stops only when every call is over.
  stub_.reset();
  EXPECT_EQ(server_.Stop(), 0);
}

// In bytes, which are the standard's whatever our copy of its .proto file says.
TEST_F(Serving, HasHealthAndReflection) {
  const std::string service = "esm.v1.RejectPolicyService";
  const std::string check = "/grpc.health.v1.Health/Check";
  std::string response;
  for (const std::string& request : {std::string(), FromHex("0a1a") + service}) {
    ASSERT_TRUE(CallWithBytes(server_, check, request, response).ok());
    EXPECT_EQ(ToHex(response), "0801") << "status: SERVING";
  }
  EXPECT_THAT(CallWithBytes(server_, check, FromHex("0a01") + "x", response),
              FailsWith(StatusCode::NOT_FOUND, "service"));

  const std::string list_services = FromHex("3a00");
  CallWithBytes(server_, "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo",
                list_services, response);
  EXPECT_THAT(response, testing::AllOf(HasSubstr(service), HasSubstr("esm.v1.AdminService")));
}

TEST_F(Serving, AHealthWatcherHearsOfTheStop) {
  using grpc::health::v1::HealthCheckResponse;
  grpc::health::v1::Health::Stub health(server_.NewChannel());
  const auto watch = health.Watch(&context_, {});
  HealthCheckResponse response;
  ASSERT_TRUE(watch->Read(&response));
  EXPECT_EQ(response.status(), HealthCheckResponse::SERVING);
  server_.Signal(SIGTERM);
  ASSERT_TRUE(watch->Read(&response));
  EXPECT_EQ(response.status(), HealthCheckResponse::NOT_SERVING);
  EXPECT_EQ(server_.Stop(), 0);
}

TEST_F(Serving, AStopEndsAnIdleStream) {
  const auto stream = stub_->DecideStream(&context_);
  v1::DecideStreamResponse answers;
  ASSERT_TRUE(stream->Write(Batch({Refused()})) && stream->Read(&answers));
  server_.Signal(SIGTERM);
  EXPECT_FALSE(stream->Read(&answers));
  EXPECT_THAT(stream->Finish(), FailsWith(StatusCode::UNAVAILABLE, "esmd is stopping"));
  EXPECT_EQ(server_.Stop(), 0);
}

TEST_F(Serving, AStopUnderLoadKeepsEveryBackOffThatWasAnswered) {
  std::atomic<uint64_t> answered = 0;
  std::vector<std::jthread> clients;
  for (const int64_t first : {0, 1'000'000, 2'000'000}) {
    clients.emplace_back([&, first, stub = server_.NewStub()] {
      for (int64_t i = first; Invoke(*stub, &Stub::Decide, Refused(i)).ok(); ++i) ++answered;
    });
  }
  EXPECT_TRUE(Eventually([&] { return answered > 200; }));
  EXPECT_EQ(server_.Stop(), 0);
  clients.clear();
  server_.Start();
  EXPECT_GE(server_.Status().storage().records(), answered);
}

TEST_F(Serving, AClientThatStopsReadingHoldsUpNobodyElse) {
  constexpr int kMessages = 20;
  constexpr int kSize = 1000;
  server_.flags() = {"--threads=1", "--max-pending=2000"};
  server_.Restart();
  grpc::ChannelArguments small_window;
  small_window.SetInt(GRPC_ARG_HTTP2_BDP_PROBE, 0);
  Stub stub(grpc::CreateCustomChannel(server_.address(), grpc::InsecureChannelCredentials(),
                                      small_window));
  const auto stream = stub.DecideStream(&context_);
  const std::jthread writer([&] {
    for (int i = 0; i < kMessages; ++i) stream->Write(Batch(ManyRefused(i * kSize, kSize)));
    stream->WritesDone();
  });

  uint64_t taken = 0;
  EXPECT_TRUE(Eventually([&] {
    absl::SleepFor(absl::Milliseconds(200));
    const uint64_t before = std::exchange(taken, server_.Status().storage().records());
    return taken > 0 && taken == before;
  }));
  EXPECT_LT(taken, kMessages * kSize / 2) << "the server read on without limit";
  EXPECT_EQ(server_.DecideAll({Accepted()}).at(0).verdict(), v1::VERDICT_ACCEPT);
  EXPECT_EQ(server_.Decide(Refused(999'999)).verdict(), v1::VERDICT_REJECT);

  int rejects = 0;
  for (v1::DecideStreamResponse answers; stream->Read(&answers);) {
    for (const auto& answer : answers.responses()) {
      rejects += answer.verdict() == v1::VERDICT_REJECT;
    }
  }
  EXPECT_EQ(rejects, kMessages * kSize);
}

TEST_F(Serving, ABurstOverTheLimitIsRefusedButForEmergencies) {
  server_.flags() = {"--threads=1", "--max-pending=10"};
  server_.Restart();
  stub_ = server_.NewStub();
  ASSERT_TRUE(Invoke(*stub_, &Stub::Decide, Accepted()).ok());

  struct Call {
    bool emergency;
    grpc::ClientContext context;
    std::unique_ptr<grpc::ClientAsyncResponseReader<v1::DecideResponse>> reader;
    v1::DecideResponse response;
    grpc::Status status;
  };
  grpc::CompletionQueue queue;
  std::deque<Call> calls(500);
  // So that they all arrive at once.
  server_.Signal(SIGSTOP);
  for (size_t i = 0; i < calls.size(); ++i) {
    Call& call = calls[i];
    call.emergency = i % 10 == 9;
    call.reader =
        stub_->AsyncDecide(&call.context, call.emergency ? Emergency() : Refused(i), &queue);
    call.reader->Finish(&call.response, &call.status, &call);
  }
  server_.Signal(SIGCONT);

  uint64_t decided = 0;
  int refused = 0;
  for (size_t i = 0; i < calls.size(); ++i) {
    void* tag = nullptr;
    bool ok = false;
    queue.Next(&tag, &ok);
    const Call& call = *static_cast<Call*>(tag);
    if (call.emergency) {
      EXPECT_EQ(call.response.verdict(), v1::VERDICT_ACCEPT) << call.status.error_message();
    } else if (call.status.ok()) {
      ++decided;
    } else {
      EXPECT_THAT(call.status, FailsWith(StatusCode::RESOURCE_EXHAUSTED, "overloaded"));
      ++refused;
    }
  }
  EXPECT_GT(decided, 0);
  EXPECT_GT(refused, 0);
  EXPECT_EQ(server_.Status().storage().records(), decided) << "a refused call must change nothing";
  EXPECT_EQ(server_.Decide(Accepted()).verdict(), v1::VERDICT_ACCEPT);
}

}  // namespace
}  // namespace esm::test
