#include "policy/pacing/routes.h"

#include <vector>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "nas/timer.h"
#include "policy/pacing/booking.h"

namespace esm::policy {
namespace {

using ::testing::ElementsAre;

// In seconds. Empty if the wait cannot be reached.
std::vector<int64_t> Legs(const Routes& routes, int64_t seconds) {
  std::vector<int64_t> legs;
  if (!routes.Reaches(seconds * kSecond)) return legs;
  for (; seconds > 0; seconds -= legs.back()) {
    legs.push_back(routes.FirstLeg(seconds * kSecond).value() / kSecond);
  }
  return legs;
}

TEST(Routes, TakeAsFewLegsAsTheTimersAllow) {
  const Routes routes(Capacity().paced_back_off);
  EXPECT_THAT(Legs(routes, 62), ElementsAre(62));
  EXPECT_THAT(Legs(routes, 100), ElementsAre(90, 10));
  EXPECT_THAT(Legs(routes, 990), ElementsAre(960, 30));
  EXPECT_THAT(Legs(routes, 2700), ElementsAre(2400, 300));
  EXPECT_THAT(Legs(routes, 2714), ElementsAre(2400, 300, 14));
  EXPECT_THAT(Legs(routes, 101), ElementsAre());
}

TEST(Routes, StayWithinTheBounds) {
  const Routes routes({absl::Minutes(5), absl::Minutes(10)});
  EXPECT_THAT(Legs(routes, 270), ElementsAre());
  // The longest timer first would leave a minute, which is under the bound.
  EXPECT_THAT(Legs(routes, 660), ElementsAre(360, 300));
  for (int64_t seconds = 300; seconds <= 6000; seconds += 30) {
    const std::vector<int64_t> legs = Legs(routes, seconds);
    EXPECT_EQ(std::ssize(legs), (seconds + 599) / 600) << seconds;
    EXPECT_THAT(legs, testing::Each(testing::AllOf(testing::Ge(300), testing::Le(600))));
  }
}

TEST(Routes, RoundASingleBoundUp) {
  const Routes routes({absl::Seconds(100), absl::Seconds(100)});
  EXPECT_THAT(Legs(routes, 360), ElementsAre(120, 120, 120));
  EXPECT_THAT(Legs(routes, 100), ElementsAre());
}

TEST(Booking, KeepsItsStoredLayout) {
  const Booking booking{Booking::Apn::kWildcard, 0x1FFF, kLongestWait};
  // 70 hours are 126,000 units, or 0x1EC30.
  EXPECT_EQ(booking.Pack(), 0xBFFFEC30);
  const Booking read = Booking::Unpack(0x40020005);
  EXPECT_EQ(read.apn, Booking::Apn::kOwn);
  EXPECT_EQ(read.group, 1);
  EXPECT_EQ(read.rest, 10 * kSecond);
  // The published FNV-1a hash of "foobar".
  EXPECT_EQ(Booking::GroupTag("foobar"), 0xBF9CF968 % 8191 + 1);
}

}  // namespace
}  // namespace esm::policy
