// Storms at a gateway whose capacity the policy does not know.
#include <algorithm>
#include <string>
#include <vector>

#include "cli/simulate/policy_network.h"
#include "cli/simulate/simulation.h"
#include "gtest/gtest.h"
#include "tests/cli/simulate/trials.h"

namespace esm::cli {
namespace {

int64_t SentToGateway(const StormResult& result, int from, int to) {
  int64_t sent = 0;
  for (int second = from; second < to; ++second) sent += result.seconds.at(second).admitted;
  return sent;
}

TEST(Adaptive, FindsTheRateUnderACeilingThatIsTooHighOrNone) {
  for (const double ceiling : {5, 0}) {
    const StormResult result = RunTrial(Adaptive(AttachTrial(20'000, 60, 100), ceiling));
    EXPECT_EQ(AdaptiveBounds(/*outage=*/false).Broken(result), "") << ceiling;
  }
}

TEST(Adaptive, ASilentGatewayGetsProbesAndItsReturnIsNoticed) {
  const StormResult result = RunTrial(Adaptive(AttachTrial(20'000, 60, 100), 0, /*outage=*/600));
  EXPECT_EQ(AdaptiveBounds(/*outage=*/true).Broken(result), "");
  EXPECT_LE(SentToGateway(result, 30, 600), 600);
  // Far more than probes, though most devices are still asleep.
  EXPECT_GT(SentToGateway(result, 600, 660), 1000);
}

TEST(Adaptive, AHealthyGatewayIsNeverThrottled) {
  EXPECT_EQ(RunTrial(Adaptive(AttachTrial(20'000, 2, 10'000), 0)).all.rejects, 0);
}

TEST(Adaptive, KeepsToACeilingBelowWhatTheGatewayTakes) {
  Trial trial = Adaptive(AttachTrial(3000, 10, 100), 0.5);
  trial.capacity = 50;
  EXPECT_EQ(Bounds().Broken(RunTrial(trial)), "");
}

TEST(Adaptive, EachNodeOfAPoolLearnsItsPart) {
  const Trial trial = Adaptive(AttachTrial(20'000, 60, 100), 0);
  const auto policy = PolicyOf(trial);
  const std::vector<Decider> nodes = {DecideOffline(*policy, 1), DecideOffline(*policy, 2),
                                      DecideOffline(*policy, 3)};
  PolicyNetwork network(*policy, {.apn = "meters"}, trial.storm,
                        [&](const v1::DecideRequest& request, absl::Time now, auto& response) {
                          // Half, three tenths and a fifth of the devices.
                          const char digit = request.imsi().back();
                          nodes[digit < '5' ? 0 : 1 + (digit > '7')](request, now, response);
                        });
  EXPECT_EQ(AdaptiveBounds(/*outage=*/false).Broken(Simulate(trial.storm, 100, network)), "");
}

}  // namespace
}  // namespace esm::cli
