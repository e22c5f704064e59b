// An adaptive capacity, told of failures. tests/cli/simulate has whole storms.
#include <cstdint>
#include <functional>
#include <random>
#include <vector>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "policy/pacing/congestion.h"

namespace esm::policy {
namespace {

using absl::Minutes;
using absl::Seconds;

class LearnedRateTest : public testing::Test {
 protected:
  // Sends new devices at that rate, which never return. Gives how many were refused unasked.
  int Send(double per_second, absl::Duration length, const std::function<bool()>& fails) {
    int refused = 0;
    for (const absl::Time end = now_ + length; now_ < end; now_ += Seconds(1 / per_second)) {
      ++demand_.device;
      if (congestion_.Admit(demand_, {now_, random_()})) {
        ++refused;
      } else if (fails()) {
        Fail();
      }
    }
    return refused;
  }

  Refusal Fail(absl::Duration at_least = {}) {
    return congestion_.Fail(demand_, {now_, random_()}, at_least);
  }

  // A gateway that serves so many in each second of the clock.
  std::function<bool()> Above(int per_second) {
    return [this, per_second, second = int64_t{0}, count = 0]() mutable {
      if (absl::ToUnixSeconds(now_) != second) count = 0;
      second = absl::ToUnixSeconds(now_);
      return ++count > per_second;
    };
  }

  CapacityUsage Usage() { return congestion_.UsageOfMet(now_).at(0); }

  Capacity capacity_{.name = "apn/meters", .per_second = Capacity::kNoCeiling, .adaptive = true};
  Demand demand_{.apn = "meters", .apn_capacity = &capacity_};
  Congestion congestion_;
  absl::Time now_ = absl::FromUnixSeconds(1'900'000'000);
  std::mt19937_64 random_{1};
};

TEST_F(LearnedRateTest, StrayFailuresDoNotThrottleAHealthyApn) {
  for (const double per_second : {2, 20, 200}) {
    EXPECT_EQ(Send(per_second, Minutes(5), [&] { return random_() % 100 < 5; }), 0) << per_second;
  }
}

TEST_F(LearnedRateTest, AQuietApnIsNotThrottledWhateverFails) {
  EXPECT_EQ(Send(1, Minutes(10), [] { return true; }), 0);
}

TEST_F(LearnedRateTest, FollowsAGatewayDownAndUp) {
  for (const int limit : {100, 30, 150}) {
    Send(200, Seconds(90), Above(limit));
    EXPECT_NEAR(Usage().learned_per_second.value(), limit, limit * 0.25);
  }
  EXPECT_EQ(Usage().per_second, 0);
}

TEST_F(LearnedRateTest, NoticesWithinSecondsThatAGatewayIsBack) {
  Send(100, Minutes(2), [] { return true; });
  EXPECT_GE(Send(100, Seconds(10), [] { return true; }), 985);
  Send(100, Seconds(4), [] { return false; });
  EXPECT_FALSE(Usage().gateway_down);
  Send(100, Seconds(15), [] { return false; });
  EXPECT_GE(Usage().learned_per_second.value(), 100);
}

TEST_F(LearnedRateTest, IsForgottenOnceTheQueueIsEmpty) {
  Send(100, Seconds(10), [] { return true; });
  EXPECT_TRUE(Usage().gateway_down);
  now_ = Usage().booked_until + Seconds(10);
  EXPECT_EQ(Send(1000, Seconds(1), [] { return false; }), 0);
  EXPECT_FALSE(Usage().learned_per_second);
}

TEST_F(LearnedRateTest, ADryRunTeachesAndBooksNothing) {
  demand_.dry_run = true;
  EXPECT_EQ(Send(100, Seconds(10), [] { return true; }), 0);
  EXPECT_EQ(Usage().waiting, 0);
}

TEST_F(LearnedRateTest, IsIgnoredOnceThePolicyIsNoLongerAdaptive) {
  Send(100, Seconds(10), Above(20));
  capacity_ = {.name = capacity_.name, .per_second = 500};
  EXPECT_EQ(Send(100, Seconds(10), [] { return false; }), 0);
}

TEST_F(LearnedRateTest, ADeviceThatKeepsFailingWaitsLongerEachTime) {
  demand_.device = 1;
  Record record;
  demand_.record = &record;
  std::vector<int64_t> waits;
  for (int i = 0; i < 3; ++i) {
    ASSERT_FALSE(congestion_.Admit(demand_, {now_}));
    const Refusal refusal = Fail();
    waits.push_back(absl::ToInt64Seconds(refusal.timer.value().duration()));
    now_ += refusal.timer->duration();
    record = {.deadline = now_, .booking = refusal.booking};
  }
  EXPECT_THAT(waits, testing::ElementsAre(10, 20, 40));
}

TEST_F(LearnedRateTest, TheTimerIsNoShorterThanTheGatewaysBackOff) {
  capacity_.paced_back_off.max = Minutes(1);
  EXPECT_GE(Fail(Seconds(100)).timer.value().duration(), Seconds(100));
  EXPECT_EQ(Usage().waiting, 1);
}

}  // namespace
}  // namespace esm::policy
