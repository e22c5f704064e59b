// Whole storms through the real decision.
#include "cli/simulate/storm.h"

#include <string>

#include "absl/strings/str_format.h"
#include "cli/simulate/policy_network.h"
#include "cli/simulate/simulation.h"
#include "cli/simulate/timer_network.h"
#include "gtest/gtest.h"
#include "policy/file/load.h"

namespace esm::cli {
namespace {

// `more` is further keys of the APN.
StormResult Paced(const Storm& storm, int capacity = 100, const std::string& more = "") {
  const policy::LoadedPolicy loaded =
      policy::ParsePolicy(absl::StrFormat("apns: {meters: {capacity: %d/s%s}}", capacity, more));
  if (loaded.policy == nullptr) {
    ADD_FAILURE() << loaded.diagnostics.front().ToString();
    return {};
  }
  PolicyNetwork network(*loaded.policy, {.apn = "meters"}, storm.seed);
  StormResult result = Simulate(storm, capacity, network);
  EXPECT_LE(result.peak_ratio, 1.25);
  return result;
}

struct Target {
  const char* name;
  Storm storm;
  int capacity;
  double drain_ratio;
  double rejects_per_device;
};

class TargetTest : public testing::TestWithParam<Target> {};

TEST_P(TargetTest, IsMet) {
  const Target& target = GetParam();
  const StormResult result = Paced(target.storm, target.capacity);
  EXPECT_EQ(result.all.admitted, target.storm.devices);
  EXPECT_LE(result.drain_ratio.value(), target.drain_ratio);
  // Only the first burst can go ahead of the capacity.
  EXPECT_GE(result.drain_ratio.value(), 0.96);
  EXPECT_LE(result.all.RejectsPerDevice(), target.rejects_per_device);
  EXPECT_LE(result.all.most_rejects, 3);
}

std::string NameOf(const testing::TestParamInfo<Target>& info) { return info.param.name; }

INSTANTIATE_TEST_SUITE_P(
    Promised, TargetTest,
    testing::Values(Target{"Small", {20'000, 60}, 100, 1.25, 0.9},
                    Target{"Large", {100'000, 60}, 100, 1.10, 1.0},
                    Target{"Million", {1'000'000, 60}, 200, 1.20, 2.0},
                    Target{"Brief", {3000, 3}, 100, 1.25, 1.1},
                    Target{"SmallAtRandom", {20'000, 60, Shape::kRandom}, 100, 1.25, 0.9},
                    Target{"LargeAtRandom", {100'000, 60, Shape::kRandom}, 100, 1.10, 1.0},
                    Target{"BriefAtRandom", {3000, 3, Shape::kRandom}, 100, 1.25, 1.1}),
    NameOf);

// These bounds hold what docs/congestion.md reports, at a fifth of the size.
INSTANTIATE_TEST_SUITE_P(
    OtherShapes, TargetTest,
    testing::Values(Target{"Rising", {20'000, 60, Shape::kRising}, 20, 1.25, 1.6},
                    Target{"Falling", {20'000, 60, Shape::kFalling}, 20, 1.25, 1.6},
                    Target{"Waves", {20'000, 60, Shape::kWaves}, 20, 1.25, 2.0},
                    Target{"Spike", {20'000, 5}, 20, 1.25, 2.0},
                    Target{"Long", {20'000, 300}, 20, 1.10, 1.0},
                    Target{"HalfAMinute", {20'000, 30}, 20, 1.25, 2.0},
                    Target{"ShortAndMild", {2000, 10}, 20, 3.5, 1.0},
                    Target{"AllAtOnce", {20'000, 0}, 20, 2.2, 2.1}),
    NameOf);

TEST(Storm, DevicesThatIgnoreTimersGetInNoSooner) {
  for (Storm storm : {Storm{20'000, 60}, Storm{100'000, 60}, Storm{3000, 3}}) {
    storm.ignore_timers = 0.1;
    const StormResult result = Paced(storm);
    EXPECT_NEAR(result.ignoring_timers.admitted, storm.devices / 10.0, 2);
    EXPECT_GE(result.ignoring_timers.MeanWait(), result.obeying.MeanWait()) << storm.devices;
    EXPECT_LE(result.obeying.RejectsPerDevice(), 1.01);
  }
}

TEST(Storm, WithoutStoredBackOffsIgnoringTimersPays) {
  TimerNetwork network(100, 60, 600, 1);
  const StormResult result = Simulate({.devices = 20'000, .ignore_timers = 0.1}, 100, network);
  EXPECT_LT(result.ignoring_timers.MeanWait(), result.obeying.MeanWait() / 4);
}

TEST(Storm, DevicesThatNeverReturnHoldNobodyUp) {
  const StormResult result = Paced({.devices = 20'000, .never_return = 0.3});
  // Of the 6,000, those that were admitted at once never had to return.
  EXPECT_GT(result.all.admitted, 14'000);
  EXPECT_LT(result.all.admitted, 16'000);
  EXPECT_LE(result.drain_ratio.value(), 1.25);
  EXPECT_EQ(result.seconds.back().waiting, 0);
}

TEST(Storm, BackgroundTrafficQueuesWithTheStorm) {
  const StormResult result = Paced({.devices = 20'000, .background_per_second = 30});
  EXPECT_NEAR(result.background.devices, 30 * result.drain_time.value(), 300);
  // What came in the storm's minute is ahead of its last device.
  EXPECT_LE(result.drain_time.value(), 1.25 * (20'000 + 30 * 60) / 100);
  EXPECT_LE(result.background.RejectsPerDevice(), 1.1);
}

TEST(Storm, AReserveLetsNormalPriorityThrough) {
  const Storm storm{.devices = 20'000, .low_priority = 0.95};
  const StormResult reserved = Paced(storm, 100, ", reserve: 25%");
  EXPECT_LT(reserved.normal_priority.MeanWait(), 1);
  EXPECT_GT(reserved.low_priority.MeanWait(), 60);
  EXPECT_GT(Paced(storm).normal_priority.MeanWait(), 60);
}

TEST(Storm, FixedTimersBringDevicesBackTogether) {
  // A round admits up to a minute's worth and a burst, 6,100, so the fourth starts at 900 s.
  TimerNetwork network(100, 300, 300, 1);
  const StormResult result = Simulate({20'000, 60}, 100, network);
  EXPECT_NEAR(result.drain_time.value(), 960, 1);
  EXPECT_NEAR(result.all.rejects, 13'900 + 7800 + 1700, 300);
  EXPECT_NEAR(result.peak_ratio, 1.2, 0.01);
  EXPECT_EQ(result.seconds.at(200).offered, 0);
  EXPECT_NEAR(result.seconds.at(200).waiting, 13'900, 5);
}

TEST(Storm, ShapesSpreadTheFirstRequests) {
  const auto offered_in = [](Shape shape, int seconds) {
    TimerNetwork network(1e6, 300, 300, 1);
    const StormResult result = Simulate({6000, 100, shape}, 1e6, network);
    int offered = 0;
    for (int second = 0; second < seconds; ++second) offered += result.seconds.at(second).offered;
    return offered;
  };
  EXPECT_NEAR(offered_in(Shape::kEven, 50), 3000, 1);
  EXPECT_NEAR(offered_in(Shape::kRandom, 50), 3000, 150);
  EXPECT_NEAR(offered_in(Shape::kRising, 50), 1500, 1);
  EXPECT_NEAR(offered_in(Shape::kFalling, 50), 4500, 1);
  EXPECT_NEAR(offered_in(Shape::kWaves, 20), 2000, 1);
  EXPECT_NEAR(offered_in(Shape::kWaves, 39), 2000, 1);
}

}  // namespace
}  // namespace esm::cli
