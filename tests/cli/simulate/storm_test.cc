// Whole storms through the real decision.
#include "cli/simulate/storm.h"

#include <memory>
#include <string>

#include "absl/strings/str_format.h"
#include "cli/simulate/policy_network.h"
#include "cli/simulate/simulation.h"
#include "cli/simulate/timer_network.h"
#include "gtest/gtest.h"
#include "policy/decision/offline.h"
#include "tests/cli/simulate/trials.h"

namespace esm::cli {
namespace {

// `more` is further keys of the APN.
StormResult Paced(const Storm& storm, int capacity = 100, const std::string& more = "") {
  StormResult result =
      RunTrial({storm, 1.0 * capacity, absl::StrFormat("capacity: %d/s%s", capacity, more)});
  EXPECT_LE(result.peak_ratio, 1.25);
  return result;
}

// ./dev bench storms runs many more of these, and larger ones.
TEST(Storm, DrawnFromASeedDrainsWithinTheBounds) {
  for (uint64_t seed = 1; seed <= 8; ++seed) {
    const Trial trial = DrawTrial(seed, /*most_devices=*/20'000);
    EXPECT_EQ(Bounds().Broken(RunTrial(trial)), "") << Describe(trial);
  }
}

TEST(Storm, OfAnyShapeDrainsWithinTheBoundsThoughEveryUeGivesUp) {
  for (const Shape shape : {Shape::kEven, Shape::kRising, Shape::kFalling, Shape::kWaves}) {
    Trial trial = AttachTrial(4000, 10, 20);
    trial.storm.shape = shape;
    trial.storm.give_up = 1;
    EXPECT_EQ(Bounds().Broken(RunTrial(trial)), "") << Describe(trial);
  }
}

TEST(Storm, UnderEmm22DrainsWithinTheBounds) {
  Trial trial = AttachTrial(10'000, 20, 20);
  trial.keys += ", paced_timer: t3346";
  EXPECT_EQ(Bounds().Broken(RunTrial(trial)), "");
}

TEST(Storm, ALargeSlackSavesRejects) {
  Trial trial = AttachTrial(10'000, 60, 10);
  EXPECT_GT(RunTrial(trial).all.RejectsPerDevice(), 1.5);
  trial.keys += ", slack: 20m";
  EXPECT_EQ((Bounds{.seconds = 1200, .rejects = 1.05}.Broken(RunTrial(trial))), "");
}

TEST(Storm, ARestartInItsMidstStaysWithinTheBounds) {
  const Trial trial = AttachTrial(10'000, 30, 20);
  const auto policy = PolicyOf(trial);
  for (const int restart : {15, 200}) {
    auto node = std::make_unique<policy::OfflineDecider>(*policy);
    const Fleet fleet{.apn = "meters"};
    absl::Time restart_at = fleet.start + absl::Seconds(restart);
    const auto decide = [&](const v1::DecideRequest& request, absl::Time now, auto& response) {
      if (now >= restart_at) {
        restart_at = absl::InfiniteFuture();
        auto next = std::make_unique<policy::OfflineDecider>(*policy);
        node->records().ForEach([&](auto imsi, const auto& apn, const policy::Record& record) {
          next->records().Apply({imsi, apn, record});
          next->congestion().Rebook(apn, record, now);
        });
        node = std::move(next);
      }
      ASSERT_TRUE(node->Decide(request, now, response).ok());
    };
    PolicyNetwork network(*policy, fleet, trial.storm, decide);
    EXPECT_EQ(Bounds().Broken(Simulate(trial.storm, trial.capacity, network)), "") << restart;
  }
}

TEST(Storm, DevicesThatIgnoreTimersGetInNoSooner) {
  for (Trial trial : {AttachTrial(4000, 60, 20), AttachTrial(3000, 3, 100)}) {
    for (const bool attach : {false, true}) {
      trial.storm.attach = attach;
      trial.storm.ignore_timers = 0.1;
      const StormResult result = RunTrial(trial);
      EXPECT_NEAR(result.ignoring_timers.admitted, trial.storm.devices / 10.0, 2);
      EXPECT_GE(result.ignoring_timers.MeanWait(), result.obeying.MeanWait()) << Describe(trial);
    }
  }
}

TEST(Storm, WithoutT3402AUeThatGivesUpSleepsTwelveMinutes) {
  // One of the two devices is refused, with a timer of a minute (TS 24.301 5.5.1.2.6 d).
  for (const auto& [give_up, wait] : {std::pair(0, 60), {1, 720}}) {
    const Storm storm{.devices = 2,
                      .within = 0,
                      .give_up = 1.0 * give_up,
                      .attach = true,
                      .min_delay = 2,
                      .max_delay = 2};
    TimerNetwork network(1, 60, 60, storm);
    EXPECT_EQ(Simulate(storm, 1, network).drain_time, wait + 2);
  }
}

TEST(Storm, TheLeastTimeIsThatOfAPerfectQueue) {
  const auto least = [](const Storm& storm) {
    TimerNetwork network(10, 60, 60, storm);
    return Simulate(storm, 10, network).least_time;
  };
  EXPECT_NEAR(least({.devices = 1000, .within = 10}), 100, 0.2);
  EXPECT_NEAR(least({.devices = 1000, .within = 500}), 500, 1);
  EXPECT_NEAR(least({.devices = 1000, .within = 10, .gateway = {.outage = 600}}), 700, 0.2);
}

TEST(Storm, WithoutStoredBackOffsIgnoringTimersPays) {
  TimerNetwork network(100, 60, 600, {});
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
  EXPECT_LE(result.background.RejectsPerDevice(), 2);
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
  TimerNetwork network(100, 300, 300, {});
  const StormResult result = Simulate({20'000, 60}, 100, network);
  EXPECT_NEAR(result.drain_time.value(), 960, 1);
  EXPECT_NEAR(result.all.rejects, 13'900 + 7800 + 1700, 300);
  EXPECT_NEAR(result.peak_ratio, 1.2, 0.01);
  EXPECT_EQ(result.seconds.at(200).offered, 0);
  EXPECT_NEAR(result.seconds.at(200).waiting, 13'900, 5);
}

TEST(Storm, ShapesSpreadTheFirstRequests) {
  const auto offered_in = [](Shape shape, int seconds) {
    TimerNetwork network(1e6, 300, 300, {});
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
