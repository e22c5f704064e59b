#include "nas/downlink.h"

#include "gtest/gtest.h"
#include "tests/support/support.h"
#include "tests/support/tshark.h"

namespace esm::nas {
namespace {

using absl::Hours;
using absl::Minutes;
using absl::Seconds;
using test::FromHex;
using enum Procedure;

TEST(Timer, RoundsUpInTheCoarsestExactUnit) {
  // TS 24.008 table 10.5.163a.
  const std::vector<std::pair<absl::Duration, int>> octets = {
      {Seconds(0), 0x00},   {absl::Milliseconds(1), 0x61},
      {Seconds(3), 0x62},   {Seconds(30), 0x81},
      {Seconds(60), 0xA1},  {Seconds(62), 0x7F},
      {Seconds(63), 0x83},  {Minutes(5), 0xA5},
      {Minutes(10), 0x01},  {Seconds(931), 0xB0},
      {Minutes(32), 0x04},  {Hours(1), 0x21},
      {Minutes(311), 0x26}, {Hours(32), 0x44},
      {Hours(70), 0x47},    {Hours(1000), 0x5F}};
  for (const auto& [duration, octet] : octets) {
    EXPECT_EQ(Timer3::AtLeast(duration).octet(), octet) << duration;
  }
  EXPECT_EQ(Timer3::AtMost(Seconds(89)).octet(), 0x7F);
  // TS 36.523-1 22.6.5.
  EXPECT_EQ(Timer2::AtLeast(Minutes(5)).octet(), 0x25);
}

TEST(Timer, ZeroAndDeactivatedAreNotTimed) {
  EXPECT_FALSE(Timer3::FromOctet(0xA0).timed());
  EXPECT_FALSE(Timer3::FromOctet(0xE5).timed());
  EXPECT_EQ(Timer3::FromOctet(0xE5).duration(), absl::InfiniteDuration());
  EXPECT_EQ(Timer3::Deactivated().octet(), 0xE0);
}

TEST(Timer, TsharkReadsEveryValueAsWeDo) {
  std::vector<std::string> messages;
  std::vector<absl::Duration> durations;
  for (const Timer3 timer : Timer3::All()) {
    messages.push_back(Write(Reject{kPdnConnectivity, 1, Cause{26}, {timer}}));
    durations.push_back(timer.duration());
  }
  for (const Timer2 timer : Timer2::All()) {
    messages.push_back(
        Write(MobilityReject{.procedure = MobilityProcedure::kAttach, .t3346 = timer}));
    durations.push_back(timer.duration());
  }
  const auto dissections = test::Dissect(messages);
  ASSERT_GT(dissections.size(), 200);
  for (size_t i = 0; i < messages.size(); ++i) {
    EXPECT_EQ(dissections[i].timer_seconds, absl::ToInt64Seconds(durations[i]))
        << test::ToHex(messages[i]);
  }
}

TEST(Downlink, IsWrittenAndReadAsClause8Says) {
  const auto five_minutes = Timer3::FromOctet(0xA5);
  const Reject congestion{kPdnConnectivity, 1, Cause{26}, {five_minutes}};
  const auto t3346 = Timer2::FromOctet(0x25);
  const std::vector<std::pair<Downlink, std::string>> messages = {
      {congestion, "02 01 D1 1A 37 01 A5"},
      {Reject{kPdnConnectivity, 5, Cause{27}, {Timer3::FromOctet(0x21), ReAttempt{false, false}}},
       "02 05 D1 1B 37 01 21 6B 01 03"},
      {Reject{kPdnConnectivity, 5, Cause{50}, {std::nullopt, ReAttempt{true, false}}},
       "02 05 D1 32 6B 01 02"},
      {Reject{kBearerResourceAllocation, 6, Cause{26}, {Timer3::Deactivated()}},
       "02 06 D5 1A 37 01 E0"},
      {Reject{kBearerResourceModification, 7, Cause{33}, {five_minutes, ReAttempt{false, true}}},
       "02 07 D7 21 37 01 A5 6B 01 01"},
      {Reject{kPdnDisconnect, 8, Cause{49}}, "02 08 D3 31"},
      {AttachReject{congestion}, "07 44 13 78 0007 02 01 D1 1A 37 01 A5"},
      {Status{0, 9, Cause{97}}, "02 09 E8 61"},
      {Deactivation{5, 0, Cause{26}, five_minutes}, "52 00 CD 1A 37 01 A5"},
      {MobilityReject{MobilityProcedure::kService, 22, t3346}, "07 4E 16 5F 01 25"},
      {MobilityReject{MobilityProcedure::kTrackingAreaUpdate, 22, t3346}, "07 4B 16 5F 01 25"},
  };
  for (const auto& [message, hex] : messages) {
    EXPECT_EQ(std::visit([](const auto& each) { return Write(each); }, message), FromHex(hex))
        << hex;
    EXPECT_TRUE(ReadDownlink(FromHex(hex)) == message) << hex;
  }
}

TEST(Downlink, AnUplinkOrCutOffMessageIsNone) {
  for (const char* hex : {"", "02 05 D1", "02 05 D0 11", "07 41 71", "07 44"}) {
    EXPECT_FALSE(ReadDownlink(FromHex(hex))) << hex;
  }
}

}  // namespace
}  // namespace esm::nas
