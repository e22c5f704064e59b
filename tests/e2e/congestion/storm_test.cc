// The simulator's UEs, which read only NAS bytes, against a real server on the storm's clock.
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <functional>
#include <iostream>
#include <string>
#include <utility>

#include "absl/time/clock.h"
#include "cli/simulate/policy_network.h"
#include "cli/simulate/simulation.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/cli/simulate/trials.h"
#include "tests/support/server_process.h"
#include "tests/support/support.h"

namespace esm::test {
namespace {

using ::testing::ContainsRegex;
using ::testing::HasSubstr;

class SteppedServer {
 public:
  explicit SteppedServer(const cli::Trial& trial) : trial_(trial), server_(Options()) {}

  // Calls `midway` once, so long into the storm.
  cli::StormResult Run(absl::Duration after, std::function<void(ServerProcess&)> midway) {
    const auto policy = cli::PolicyOf(trial_);
    const auto decide = [&](const v1::DecideRequest& request, absl::Time now, auto& response) {
      SetClock(now);
      if (midway && now >= start_ + after) std::exchange(midway, nullptr)(server_);
      response = server_.Decide(request);
    };
    cli::PolicyNetwork network(*policy, {.apn = "meters", .start = start_}, trial_.storm, decide);
    return Simulate(trial_.storm, trial_.capacity, network);
  }

 private:
  void SetClock(absl::Time now) {
    const int64_t micros = absl::ToUnixMicros(now);
    clock_.seekp(0).write(reinterpret_cast<const char*>(&micros), sizeof micros).flush();
  }

  ServerOptions Options() {
    SetClock(start_);
    const std::string library =
        std::filesystem::absolute("tests/e2e/congestion/libstepped_clock.so");
    return {.policy = "apns: {meters: {" + trial_.keys + "}}",
            .metrics = true,
            .environment = {"LD_PRELOAD=" + library, "ESMD_TEST_CLOCK=" + clock_path_}};
  }

  cli::Trial trial_;
  // A whole second, as in the simulator.
  absl::Time start_ = absl::FromUnixSeconds(absl::ToUnixSeconds(absl::Now()));
  std::string clock_path_ = MakeTempDir() + "/clock";
  std::ofstream clock_{clock_path_, std::ios::binary};
  ServerProcess server_;
};

TEST(LiveStorm, GivesTheSimulatorsFigures) {
  const cli::Trial trial = cli::AttachTrial(3000, 20, 15);
  const cli::StormResult simulated = RunTrial(trial);
  const cli::StormResult live = SteppedServer(trial).Run({}, nullptr);
  for (const cli::StormResult* result : {&simulated, &live}) {
    std::cout << "drained in " << result->drain_time.value() << " s, with "
              << result->all.RejectsPerDevice() << " rejects a device\n";
  }
  EXPECT_EQ(cli::Bounds().Broken(live), "");
  // The store rounds deadlines to a millisecond, which can move a device to the next slot.
  EXPECT_NEAR(live.drain_time.value(), simulated.drain_time.value(), 2);
  EXPECT_NEAR(live.all.RejectsPerDevice(), simulated.all.RejectsPerDevice(), 0.02);
}

TEST(LiveStorm, UnderEmm22StaysWithinTheBoundsThroughAKill) {
  cli::Trial trial = cli::AttachTrial(1500, 20, 10);
  trial.keys += ", paced_timer: t3346";
  const auto restart = [](ServerProcess& server) {
    server.Kill();
    server.Start();
  };
  EXPECT_EQ(cli::Bounds().Broken(SteppedServer(trial).Run(absl::Seconds(10), restart)), "");
}

TEST(LiveStorm, ShowsTheLearnedRateAndTheTimeToDrain) {
  const cli::Trial trial = Adaptive(cli::AttachTrial(2000, 40, 15), /*ceiling=*/0);
  const auto look = [](ServerProcess& server) {
    EXPECT_THAT(server.Esmctl({"congestion", "list"}).out,
                ContainsRegex(
                    "apn/meters: no ceiling, learned 1[0-9][.0-9]*/s.* waiting .*empty in [1-9]"));
    const std::string page = server.Metrics();
    EXPECT_THAT(page, HasSubstr("esmd_capacity_learned_per_second{capacity=\"apn/meters\"} 1"));
    EXPECT_THAT(page, ContainsRegex("esmd_capacity_time_to_drain_seconds\\{[^}]*\\} [1-9]"));
  };
  const cli::StormResult live = SteppedServer(trial).Run(absl::Seconds(35), look);
  EXPECT_EQ(cli::AdaptiveBounds(/*outage=*/false).Broken(live), "");
}

}  // namespace
}  // namespace esm::test
