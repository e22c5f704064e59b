#include "policy/pacing/congestion.h"

#include <algorithm>
#include <atomic>
#include <map>
#include <memory>
#include <random>
#include <thread>
#include <vector>

#include "gmock/gmock.h"
#include "gtest/gtest.h"

namespace esm::policy {
namespace {

using absl::Minutes;
using absl::Seconds;

constexpr absl::Time kStart = absl::FromUnixSeconds(1'900'000'000);

// One APN and the devices that it has refused, which return when they were told to.
class CongestionTest : public testing::Test {
 protected:
  struct Device {
    Demand demand;
    Record record;
    int rejects = 0;
  };

  std::optional<Refusal> Ask(const Demand& demand) {
    return congestion_->Admit(demand, {now_, random_()});
  }

  // Says how many of the new devices are admitted at once.
  int Send(int count, const Demand& demand) {
    const size_t before = admissions_.size();
    for (int i = 0; i < count; ++i) Handle({demand});
    return static_cast<int>(admissions_.size() - before);
  }
  int Send(int count) { return Send(count, demand_); }

  int SendEvenly(int count, absl::Duration within, const Demand& demand) {
    const absl::Time start = now_;
    int admitted = 0;
    for (int i = 0; i < count; ++i) {
      RunUntil(start + within * i / count);
      admitted += Send(1, demand);
    }
    return admitted;
  }
  int SendEvenly(int count, absl::Duration within) { return SendEvenly(count, within, demand_); }

  void RunUntil(absl::Time end) {
    while (!waiting_.empty() && waiting_.begin()->first <= end) {
      const auto next = waiting_.extract(waiting_.begin());
      now_ = next.key();
      if (++returns_ % 10 >= tenths_staying_away_) Handle(next.mapped());
    }
    if (end != absl::InfiniteFuture()) now_ = end;
  }

  // Gives the time from the start to the last admission.
  absl::Duration Drain() {
    RunUntil(absl::InfiniteFuture());
    return admissions_.back() - kStart;
  }

  void Restart() {
    congestion_ = std::make_unique<Congestion>();
    for (const auto& [due, device] : waiting_) {
      congestion_->Rebook(device.demand.apn, device.record, now_);
    }
  }

  CapacityUsage Usage() {
    congestion_->SetCapacities({capacity_}, now_);
    return congestion_->Usage(now_).at(0);
  }

  // The most admissions in any such time that starts at `from` or later.
  int64_t Busiest(absl::Duration length, absl::Time from = kStart) const {
    int64_t most = 0;
    const auto end = admissions_.end();
    for (auto it = std::lower_bound(admissions_.begin(), end, from); it != end; ++it) {
      most = std::max<int64_t>(most, std::lower_bound(it, end, *it + length) - it);
    }
    return most;
  }

  Demand With(bool Demand::* flag) const {
    Demand demand = demand_;
    demand.*flag = true;
    return demand;
  }

  Capacity capacity_{.name = "apn/meters", .per_second = 20};
  Capacity group_{.name = "rule/acme", .per_second = 8};
  Demand demand_{.apn = "meters", .apn_capacity = &capacity_};
  std::unique_ptr<Congestion> congestion_ = std::make_unique<Congestion>();
  absl::Time now_ = kStart;
  int tenths_staying_away_ = 0;

  std::multimap<absl::Time, Device> waiting_;
  std::vector<absl::Time> admissions_;
  std::vector<absl::Duration> timers_;
  int most_rejects_ = 0;
  // Devices that came on time to the place they were promised, and were refused.
  int broken_promises_ = 0;

 private:
  void Handle(Device device) {
    Demand demand = device.demand;
    if (device.rejects > 0) demand.record = &device.record;
    const std::optional<Refusal> refusal = Ask(demand);
    if (!refusal) {
      admissions_.push_back(now_);
      return;
    }
    // The low 17 bits are the wait that is left after the timer.
    if (device.record.booking != 0 && (device.record.booking & 0x1FFFF) == 0) ++broken_promises_;
    most_rejects_ = std::max(most_rejects_, ++device.rejects);
    const absl::Duration length = timers_.emplace_back(refusal->timer.value().duration());
    device.record = {.deadline = now_ + length,
                     .length = length,
                     .low_priority = demand.low_priority,
                     .booking = refusal->booking};
    waiting_.emplace(now_ + length, device);
  }

  std::mt19937_64 random_{1};
  int returns_ = 0;
};

TEST_F(CongestionTest, AdmitsEverythingWithoutACapacity) {
  EXPECT_EQ(Send(1000, {.apn = "internet"}), 1000);
  EXPECT_THAT(congestion_->UsageOfMet(now_), testing::IsEmpty());
}

TEST_F(CongestionTest, AnIdleCapacityIsListedButKeepsNoBooks) {
  congestion_->SetDefaultShare(0.5);
  EXPECT_EQ(Usage().per_second, 10);
  EXPECT_THAT(congestion_->UsageOfMet(now_), testing::IsEmpty());
}

TEST_F(CongestionTest, AdmitsABurstOfOneSecond) {
  for (const int rate : {1, 2, 5, 20, 333}) {
    congestion_ = std::make_unique<Congestion>();
    capacity_.per_second = rate;
    EXPECT_EQ(Send(2 * rate), rate);
  }
  const Refusal refusal = Ask(demand_).value();
  EXPECT_EQ(refusal.check, Check::kCapacity);
  EXPECT_EQ(refusal.timer->duration(), Seconds(4));
  EXPECT_GT(refusal.booking_lasts, absl::ZeroDuration());
}

TEST_F(CongestionTest, RefusesNothingAtASteadyRateUnderTheCapacity) {
  SendEvenly(19 * 300, Minutes(5));
  EXPECT_EQ(most_rejects_, 0);
}

TEST_F(CongestionTest, PacesACapacityOfOneAMinute) {
  capacity_.per_second = 1.0 / 60;
  SendEvenly(100, Minutes(1));
  EXPECT_THAT(Drain(), testing::AllOf(testing::Gt(Minutes(97)), testing::Lt(Minutes(115))));
  EXPECT_LE(Busiest(Minutes(10)), 12);
  EXPECT_EQ(broken_promises_, 0);
}

TEST_F(CongestionTest, NewcomersDoNotCrowdOutADeviceThatIsOnTime) {
  SendEvenly(10'000, Seconds(200));
  Drain();
  EXPECT_EQ(admissions_.size(), 10'000);
  EXPECT_EQ(broken_promises_, 0);
  EXPECT_LE(Busiest(Seconds(5)), 125);
  EXPECT_LE(Busiest(Minutes(1)), 20 * 62);
}

TEST_F(CongestionTest, APlaceIsKeptForALateDeviceButNotForever) {
  Send(21);
  const Record record = waiting_.begin()->second.record;
  Demand returning = demand_;
  returning.record = &record;
  for (const auto& [lateness, admitted] : {std::pair(Seconds(30), true), {Seconds(90), false}}) {
    now_ = record.deadline + lateness;
    Send(40);
    EXPECT_EQ(!Ask(returning), admitted) << lateness;
  }
}

TEST_F(CongestionTest, ARunningTimerGivesNoClaimOnThePresent) {
  capacity_.paced_back_off.min = Minutes(5);
  Send(21, With(&Demand::low_priority));
  // As when a UE with dual priority overrides its timer.
  demand_.record = &waiting_.begin()->second.record;
  EXPECT_TRUE(Ask(demand_));
}

TEST_F(CongestionTest, NewcomersGetThePlacesOfDevicesThatStayAway) {
  SendEvenly(4000, Minutes(1));
  tenths_staying_away_ = 5;
  RunUntil(kStart + Seconds(70));
  // The calendar is full, and half of it unused.
  EXPECT_GT(SendEvenly(300, Minutes(1)), 225);
  Drain();
  EXPECT_EQ(broken_promises_, 0);
}

TEST_F(CongestionTest, LowPriorityIsTreatedAlikeWithoutAReserve) {
  EXPECT_EQ(Send(40, With(&Demand::low_priority)), 20);
}

TEST_F(CongestionTest, AReserveStaysFreeThroughALowPriorityStorm) {
  capacity_.reserve = 0.25;
  EXPECT_EQ(Send(40, With(&Demand::low_priority)), 15);
  EXPECT_EQ(Send(40), 5);

  SendEvenly(3000, Minutes(1), With(&Demand::low_priority));
  RunUntil(kStart + Seconds(70));
  EXPECT_LE(Busiest(Minutes(1), kStart + Seconds(10)), 15 * 62);
  int normal = 0;
  for (int i = 0; i < 200; ++i) {
    RunUntil(now_ + Seconds(0.25));
    normal += Send(1);
  }
  EXPECT_GE(normal, 195);
}

TEST_F(CongestionTest, LowPriorityDoesNotStarveBehindALargeReserve) {
  capacity_ = {.name = "apn/meters", .per_second = 2, .reserve = 0.95};
  Send(50, With(&Demand::low_priority));
  EXPECT_THAT(Drain(), testing::AllOf(testing::Gt(Seconds(450)), testing::Lt(Seconds(650))));
  EXPECT_EQ(admissions_.size(), 50);
}

TEST_F(CongestionTest, ARequestNeedsRoomInItsGroupAndItsApn) {
  Demand member = demand_;
  member.group_capacity = &group_;
  EXPECT_EQ(Send(30, member), 8);
  // Those that the group refused took nothing of the APN.
  EXPECT_EQ(Send(30), 12);

  group_.name = "rule/other";
  EXPECT_EQ(Send(1, member), 0);
}

TEST_F(CongestionTest, AGroupsStormDrainsAtItsOwnRate) {
  demand_.group_capacity = &group_;
  SendEvenly(4000, Minutes(1));
  EXPECT_LT(Drain(), Seconds(500 * 1.2));
  EXPECT_LE(Busiest(Seconds(5)), 50);
  EXPECT_EQ(broken_promises_, 0);
}

TEST_F(CongestionTest, ADryRunForetellsTheAnswerAndTakesNothing) {
  for (int i = 0; i < 500; ++i) {
    const std::optional<Refusal> foretold = Ask(With(&Demand::dry_run));
    const std::optional<Refusal> real = Ask(demand_);
    ASSERT_EQ(!real, i < 20);
    ASSERT_EQ(!foretold, !real);
    EXPECT_TRUE(!real || real->timer == foretold->timer) << i;
  }
  EXPECT_EQ(Usage().waiting, 480);
}

TEST_F(CongestionTest, ADryRunUnderAnotherPolicyLeavesTheCapacityAlone) {
  Send(20);
  const Capacity larger{.name = capacity_.name, .per_second = 1000};
  EXPECT_FALSE(Ask({.apn = "meters", .apn_capacity = &larger, .dry_run = true}));
  EXPECT_EQ(congestion_->UsageOfMet(now_).at(0).per_second, 20);
  EXPECT_EQ(Send(1), 0);
}

TEST_F(CongestionTest, TimersStayWithinTheBoundsThoughTheQueueIsLonger) {
  capacity_.paced_back_off = {Seconds(30), Minutes(2)};
  SendEvenly(10'000, Minutes(1));
  EXPECT_LT(Drain(), Seconds(500 * 1.15));
  EXPECT_EQ(*std::min_element(timers_.begin(), timers_.end()), Seconds(30));
  EXPECT_EQ(*std::max_element(timers_.begin(), timers_.end()), Minutes(2));
  EXPECT_EQ(broken_promises_, 0);
}

TEST_F(CongestionTest, BothBoundsHoldOrElseTheGroups) {
  demand_.group_capacity = &group_;
  capacity_.paced_back_off = {Minutes(2), Minutes(10)};
  group_.paced_back_off = {Minutes(1), Minutes(5)};
  Send(9);
  group_.paced_back_off = {Seconds(10), Seconds(20)};
  Send(1);
  EXPECT_THAT(timers_, testing::ElementsAre(Minutes(2), Seconds(10)));
}

TEST_F(CongestionTest, BeyondSeventyHoursADeviceGetsATimerButNoPlace) {
  capacity_.per_second = 1.0 / 3600;
  Send(100);
  const Refusal refusal = Ask(demand_).value();
  EXPECT_EQ(refusal.booking, 0);
  EXPECT_GE(refusal.timer->duration(), Minutes(10));
  EXPECT_LE(*std::max_element(timers_.begin(), timers_.end()), absl::Hours(70));
  EXPECT_NEAR(Usage().waiting, 70, 1);
}

TEST_F(CongestionTest, AnAttachGetsNoTimerUnderT3411) {
  SendEvenly(4000, Seconds(5), With(&Demand::in_attach));
  Drain();
  EXPECT_EQ(*std::min_element(timers_.begin(), timers_.end()), Seconds(10));
  EXPECT_EQ(most_rejects_, 2);
}

TEST_F(CongestionTest, OnlyAnAttachIsPacedWithT3346) {
  capacity_.paces_with_t3346 = true;
  Send(20);
  const Refusal attach = Ask(With(&Demand::in_attach)).value();
  EXPECT_EQ(attach.t3346.value().duration(), Seconds(2));
  EXPECT_FALSE(attach.timer);
  const Refusal stand_alone = Ask(demand_).value();
  EXPECT_TRUE(stand_alone.timer);
  EXPECT_FALSE(stand_alone.t3346);
  EXPECT_EQ(Usage().waiting, 2);
}

TEST_F(CongestionTest, ARefusalNamesTheCapacityThatIsFull) {
  Demand member = demand_;
  member.group_capacity = &group_;
  Send(8, member);
  EXPECT_EQ(Ask(member).value().capacity, &group_);
  Send(12);
  group_.name = "rule/other";
  EXPECT_EQ(Ask(member).value().capacity, &capacity_);
}

TEST_F(CongestionTest, AnUnprotectedRejectBooksNothing) {
  Send(20);
  const Refusal refusal = Ask(With(&Demand::unprotected)).value();
  EXPECT_EQ(refusal.booking, 0);
  EXPECT_GE(refusal.timer->duration(), Minutes(10));
  EXPECT_EQ(Usage().waiting, 0);
  EXPECT_EQ(Usage().unpaced_rejects, 1);
}

class RestartTest : public CongestionTest, public testing::WithParamInterface<const char*> {};

TEST_P(RestartTest, InMidStormBreaksNoPromise) {
  capacity_.name = GetParam();
  if (capacity_.name.starts_with("rule/")) std::swap(demand_.apn_capacity, demand_.group_capacity);
  // Steep enough for second legs.
  SendEvenly(6000, Seconds(10));
  const int64_t waiting = Usage().waiting;
  Restart();
  EXPECT_NEAR(Usage().waiting, waiting, 5);

  SendEvenly(2000, Minutes(1));
  EXPECT_LT(Drain(), Seconds(400 * 1.25));
  EXPECT_EQ(broken_promises_, 0);
  EXPECT_LE(Busiest(Seconds(5)), 125);
}

INSTANTIATE_TEST_SUITE_P(Capacities, RestartTest,
                         testing::Values("apn/meters", "apn/*", "rule/acme"));

TEST_F(CongestionTest, ALowerCapacityHoldsAtOnceAndEveryDeviceGetsIn) {
  SendEvenly(6000, Minutes(1));
  capacity_.per_second = 5;
  const absl::Time lowered = now_;
  const auto left = static_cast<double>(waiting_.size());
  EXPECT_LT(Drain(), Minutes(1) + Seconds(left / 5 * 1.25));
  EXPECT_EQ(admissions_.size(), 6000);
  EXPECT_LE(Busiest(Seconds(5), lowered), 31);
  EXPECT_LE(Busiest(Minutes(1), lowered), 5 * 63);
  EXPECT_LE(most_rejects_, 4);
}

TEST_F(CongestionTest, AHigherCapacityIsOpenToNewcomersAtOnce) {
  capacity_.per_second = 2;
  // So that no device is between two legs, since those share the new room.
  capacity_.slack = Minutes(20);
  SendEvenly(1000, Minutes(1));
  capacity_.per_second = 20;
  RunUntil(now_ + Seconds(2));
  EXPECT_GT(SendEvenly(15 * 60, Minutes(1)), 15 * 60 - 10);
  Drain();
  EXPECT_EQ(broken_promises_, 0);
}

TEST_F(CongestionTest, AClockThatStepsBackDoesNotCloseTheApn) {
  Send(20);
  now_ -= absl::Hours(1);
  EXPECT_EQ(Send(1), 0);
  EXPECT_EQ(timers_.back(), Seconds(2));
  now_ += Seconds(10);
  EXPECT_EQ(Send(40), 20);
}

TEST_F(CongestionTest, ANodeAdmitsItsShare) {
  congestion_->SetDefaultShare(0.5);
  EXPECT_EQ(Send(20), 10);
  congestion_->SetShare("apn/meters", 0.2);
  congestion_->SetDefaultShare(1);
  now_ += Minutes(1);
  EXPECT_EQ(Send(20), 4);
  EXPECT_DOUBLE_EQ(Usage().per_second, 4);
}

TEST_F(CongestionTest, UsageTellsTheLoadAndTheQueue) {
  SendEvenly(1000, Seconds(10));
  const CapacityUsage usage = Usage();
  EXPECT_EQ(usage.name, "apn/meters");
  EXPECT_NEAR(usage.offered_per_second, 120, 6);
  EXPECT_NEAR(usage.admitted_per_second, 20, 2);
  EXPECT_NEAR(usage.waiting, waiting_.size(), 20);

  const absl::Duration drained = Drain();
  EXPECT_LT(absl::AbsDuration(usage.booked_until - kStart - drained), Seconds(1));
  const CapacityUsage idle = congestion_->Usage(now_ + Seconds(6)).at(0);
  EXPECT_EQ(idle.waiting, 0);
  EXPECT_EQ(idle.offered_per_second, 0);
  EXPECT_EQ(idle.booked_until, absl::InfinitePast());
}

TEST_F(CongestionTest, AnOrderShedsItsShareOfItsApnUntilItEnds) {
  const ManualCongestion order{"internet", 0.3, now_ + Minutes(1)};
  congestion_->SetManual(order);
  int shed = 0;
  for (int i = 0; i < 10'000; ++i) shed += Ask({.apn = "internet"}) ? 1 : 0;
  EXPECT_NEAR(shed, 3000, 150);
  EXPECT_THAT(congestion_->ListManual(now_), testing::ElementsAre(order));

  congestion_->SetManual({"internet", 1, order.until});
  EXPECT_EQ(Ask({.apn = "internet"}).value().check, Check::kManualCongestion);
  EXPECT_FALSE(Ask({.apn = "ims"}));
  now_ = order.until;
  EXPECT_FALSE(Ask({.apn = "internet"}));
  EXPECT_THAT(congestion_->ListManual(now_), testing::IsEmpty());
}

TEST_F(CongestionTest, WhatAnOrderShedsUsesNoCapacity) {
  congestion_->SetManual({"meters", 1, now_ + Minutes(1)});
  for (int i = 0; i < 100; ++i) EXPECT_TRUE(Ask(demand_));
  EXPECT_TRUE(congestion_->ClearManual("meters"));
  EXPECT_FALSE(congestion_->ClearManual("meters"));
  EXPECT_EQ(Send(40), 20);
}

TEST_F(CongestionTest, AGatewaysNewestWordClosesAnApnThatFollowsIt) {
  const Demand following{.apn = "internet", .follows_gateway = true};
  congestion_->NoteGatewayBackOff("internet", now_ + Minutes(10));
  congestion_->NoteGatewayBackOff("internet", now_ + Minutes(2));
  now_ += Seconds(30);
  const Refusal refusal = Ask(following).value();
  EXPECT_EQ(refusal.check, Check::kGatewayCongestion);
  EXPECT_EQ(refusal.at_least, Seconds(90));
  EXPECT_FALSE(Ask({.apn = "internet"}));
  EXPECT_EQ(congestion_->ListGateways(now_).at(0).until, kStart + Minutes(2));
  now_ += Seconds(90);
  EXPECT_FALSE(Ask(following));
}

TEST_F(CongestionTest, ReturnsAfterAGatewaysBackOffArePaced) {
  demand_.follows_gateway = true;
  congestion_->NoteGatewayBackOff("meters", now_ + Minutes(5));
  EXPECT_EQ(Ask(With(&Demand::dry_run)).value().check, Check::kGatewayCongestion);
  SendEvenly(3000, Minutes(5));
  EXPECT_LT(Drain(), Minutes(5) + Seconds(150 * 1.25));
  EXPECT_GE(admissions_.front(), kStart + Minutes(5));
  EXPECT_LE(Busiest(Seconds(5)), 125);
  EXPECT_EQ(broken_promises_, 0);
}

TEST_F(CongestionTest, ThreadsAreNeverGivenTheSameRoom) {
  std::atomic<int> admitted = 0;
  std::vector<std::jthread> threads;
  threads.reserve(4);
  for (int thread = 0; thread < 4; ++thread) {
    threads.emplace_back([&] {
      for (int i = 0; i < 500; ++i) {
        if (!congestion_->Admit(demand_, {kStart})) ++admitted;
        congestion_->SetManual({"other", 1, kStart + Minutes(1)});
        congestion_->SetCapacities({capacity_}, now_);
        congestion_->Usage(kStart);
      }
    });
  }
  threads.clear();
  EXPECT_EQ(admitted, 20);
  EXPECT_EQ(Usage().waiting, 1980);
}

}  // namespace
}  // namespace esm::policy
