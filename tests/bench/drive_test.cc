// The benchmark's figures are only as good as its client.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <csignal>
#include <future>
#include <thread>

#include "tests/support/server_process.h"

namespace esm::test {
namespace {

using testing::HasSubstr;

class Drive : public testing::Test {
 protected:
  ProgramResult Run(const std::string& protocol, std::vector<std::string> flags) const {
    const std::string port = server_.address().substr(server_.address().rfind(':') + 1);
    flags.insert(flags.begin(), {"tests/bench/drive/drive", protocol, port});
    return RunProgram(flags);
  }
  uint64_t Records() const { return server_.Status().storage().records(); }

  ServerProcess server_{{.policy_path = "tests/bench/policy.yaml", .tcp = true}};
};

TEST_F(Drive, OneCallInTenStoresABackOff) {
  EXPECT_THAT(Run("decide", {"--messages=200", "--connections=2", "--depth=8"}).out,
              HasSubstr(R"("accepts": 180, "rejects": 20, "blanks": 0)"));
  EXPECT_EQ(Records(), 20);
}

TEST_F(Drive, RetriesComeFromTheDevicesOfTheStorm) {
  const std::string all_rejected = R"("accepts": 0, "rejects": 5000,)";
  EXPECT_THAT(Run("stream", {"--meter-every=1", "--batch=1000", "--messages=5"}).out,
              HasSubstr(all_rejected));
  EXPECT_EQ(Records(), 5000);
  EXPECT_THAT(
      Run("stream", {"--meter-every=1", "--batch=50", "--messages=100", "--devices=5000"}).out,
      HasSubstr(all_rejected));
  EXPECT_EQ(Records(), 5000);
}

TEST_F(Drive, AFailedCallEndsTheRun) {
  const ProgramResult result = Run("stream", {"--batch=1025"});
  EXPECT_EQ(result.exit_code, 1);
  EXPECT_THAT(result.err, HasSubstr("gRPC status 3"));
  EXPECT_EQ(result.out, "");
}

// A client that waited for each answer would see one slow call, which a p99 leaves out.
TEST_F(Drive, AStallCountsAgainstEveryCallThatWasDue) {
  auto run = std::async([this] { return Run("decide", {"--rate=200", "--seconds=4"}); });
  ASSERT_TRUE(Eventually([this] { return Records() > 0; }));
  server_.Signal(SIGSTOP);
  std::this_thread::sleep_for(std::chrono::seconds(1));
  server_.Signal(SIGCONT);

  const std::string out = run.get().out;
  const std::string key = R"("p99": )";
  ASSERT_THAT(out, HasSubstr(key));
  EXPECT_GT(std::stod(out.substr(out.find(key) + key.size())), 0.5);
}

}  // namespace
}  // namespace esm::test
