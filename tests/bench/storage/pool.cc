// How fast a record spreads in a pool, measured on real esmd processes and three nats-server
// processes. Run it from the project's root. It is a gtest program only to share the tests'
// servers.
#include <algorithm>
#include <thread>
#include <utility>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/time/clock.h"
#include "gtest/gtest.h"
#include "tests/storage/pool/nats_servers.h"
#include "tests/support/server_process.h"

namespace esm::test {
namespace {

constexpr char kPolicy[] = R"(
default_apn: internet
apns: {internet: {}, busy: {}}
rules: [{name: busy, when: {apn: busy}, reject: 26, back_off: 1h}]
)";

// Sends batches on one stream, each for subscribers that follow one another.
class Caller {
 public:
  Caller(const ServerProcess& server, int batch_size)
      : stub_(server.NewStub()), stream_(stub_->DecideStream(&context_)) {
    for (int i = 0; i < batch_size; ++i) *batch_.add_requests() = PdnRequest("", "busy");
  }
  ~Caller() { context_.TryCancel(); }

  // Each request earns a new back-off.
  void BackOff(int64_t first) {
    for (v1::DecideRequest& request : *batch_.mutable_requests()) {
      request.set_imsi(TestImsi(first++));
    }
    ASSERT_TRUE(stream_->Write(batch_) && stream_->Read(&answers_));
    ASSERT_TRUE(answers_.responses().rbegin()->has_back_off());
  }

 private:
  grpc::ClientContext context_;
  std::unique_ptr<v1::RejectPolicyService::Stub> stub_;
  std::unique_ptr<grpc::ClientReaderWriter<v1::DecideStreamRequest, v1::DecideStreamResponse>>
      stream_;
  v1::DecideStreamRequest batch_;
  v1::DecideStreamResponse answers_;
};

// Waits until the server holds the subscriber's record.
void AwaitRecord(v1::AdminService::Stub& server, int64_t subscriber) {
  v1::ListBackOffsRequest request;
  request.set_imsi(TestImsi(subscriber));
  for (v1::ListBackOffsResponse response;; absl::SleepFor(absl::Milliseconds(1))) {
    grpc::ClientContext context;
    ASSERT_TRUE(server.ListBackOffs(&context, request, &response).ok());
    if (response.total_size() > 0) return;
  }
}

class PoolBench : public testing::Test {
 protected:
  PoolBench() { nats_.Start(); }

  static std::unique_ptr<ServerProcess> Start(std::vector<std::string> flags) {
    return std::make_unique<ServerProcess>(ServerOptions{
        .policy = kPolicy, .flags = std::move(flags), .program = "bazel-bin/server/esmd"});
  }

  std::unique_ptr<ServerProcess> Join(const std::string& name) const {
    auto node = Start({"--pool=" + absl::StrJoin(nats_.urls(), ","), "--node=" + name});
    EXPECT_TRUE(Eventually([&] { return node->Status().pool().connected(); })) << node->Log();
    return node;
  }

  // Offers back-offs to one node in batches, and times each batch from when it was due until the
  // other node has it. Gives the times in their order.
  std::vector<absl::Duration> Propagate(const ServerProcess& from, const ServerProcess& to,
                                        int per_second, int batches_per_second, int seconds) {
    const int size = per_second / batches_per_second;
    const int batches = batches_per_second * seconds;
    const int64_t first = std::exchange(next_subscriber_, next_subscriber_ + per_second * seconds);
    const auto watcher = to.NewAdminStub();
    Caller caller(from, size);
    const absl::Time start = absl::Now() + absl::Milliseconds(100);
    const auto due = [&](int batch) { return start + absl::Seconds(batch) / batches_per_second; };
    const std::jthread sender([&] {
      for (int batch = 0; batch < batches; ++batch) {
        absl::SleepFor(due(batch) - absl::Now());
        caller.BackOff(first + batch * size);
      }
    });
    std::vector<absl::Duration> times;
    for (int batch = 0; batch < batches; ++batch) {
      AwaitRecord(*watcher, first + (batch + 1) * size - 1);
      times.push_back(absl::Now() - due(batch));
    }
    return times;
  }

  NatsServers nats_{3};
  int64_t next_subscriber_ = 0;
};

TEST_F(PoolBench, TimeToReachAnotherNode) {
  const auto a = Join("a");
  const auto b = Join("b");
  const auto c = Join("c");
  std::vector<absl::Duration> times = Propagate(*a, *b, 5000, 250, 10);
  std::ranges::sort(times);
  absl::PrintF(
      "at 5,000 back-offs a second, another node has one after %.0f ms (p50), %.0f ms (p99)\n",
      absl::ToDoubleMilliseconds(times[times.size() / 2]),
      absl::ToDoubleMilliseconds(times[times.size() * 99 / 100]));
}

TEST_F(PoolBench, RateAtWhichItFallsBehind) {
  const auto a = Join("a");
  const auto b = Join("b");
  const auto c = Join("c");
  for (int rate = 10'000; rate <= 500'000; rate += 10'000) {
    const absl::Duration behind = Propagate(*a, *b, rate, 500, 3).back();
    absl::PrintF("after 3 s at %d back-offs a second, another node is %.0f ms behind\n", rate,
                 absl::ToDoubleMilliseconds(behind));
    if (behind > absl::Milliseconds(500)) break;
  }
}

}  // namespace
}  // namespace esm::test
