// What the keys of a capacity do to an answer. tests/policy/pacing has the books themselves.
#include <string>

#include "absl/strings/str_format.h"
#include "gmock/gmock.h"
#include "tests/policy/decision/network.h"
#include "tests/support/support.h"

namespace esm::test {
namespace {

using absl::Seconds;
using ::testing::StartsWith;

const std::string kMeters = "apn: 'meters'";
const std::string kMeterAttach = "apn: 'meters' in_attach: true";
const std::string kTimeout = "failure {timeout: TIMEOUT_GATEWAY} ";
const std::string kHighPriorityAccess =
    "access {establishment_cause: ESTABLISHMENT_CAUSE_HIGH_PRIORITY_ACCESS}";

std::string Device(int number) { return absl::StrFormat("imsi: '00101%010d' ", number); }

std::string Refused(int gtpv2_cause) {
  return absl::StrFormat("failure {gtpv2_cause: %d} ", gtpv2_cause);
}

std::string ExceptionData(const std::string& rat) {
  return "access {establishment_cause: ESTABLISHMENT_CAUSE_MO_EXCEPTION_DATA rat: " + rat + "}";
}

TEST(Pacing, ARejectNamesTheCapacityThatRefusedIt) {
  Network network("rules: [{name: slow, when: {low_priority: true}, capacity: 1/s}]",
                  "meters: {capacity: 2/s}");
  const std::string low = kMeters + " low_priority: true";
  EXPECT_EQ(network.Decide(Typed(low, Device(1))).capacity(), "");
  const v1::DecideResponse by_rule = network.Decide(Typed(low, Device(2)));
  EXPECT_EQ(by_rule.decided_by(), "capacity");
  EXPECT_EQ(by_rule.capacity(), "rule/slow");
  network.Ask(kMeters, Device(3));
  EXPECT_EQ(network.Decide(Typed(kMeters, Device(4))).capacity(), "apn/meters");
}

TEST(Pacing, ACapacityCanSpareExceptionData) {
  for (const bool spares : {false, true}) {
    Network network("", absl::StrFormat("meters: {capacity: 1/s, spare_exception_data: %s}",
                                        spares ? "true" : "false"));
    network.Ask(kMeters, Device(1));
    EXPECT_THAT(network.Ask(kMeters, Device(2)), StartsWith("reject #26"));
    // With a timer running, and without.
    for (const int device : {2, 3}) {
      EXPECT_THAT(network.Ask(kMeters, Device(device) + ExceptionData("RAT_NB_IOT")),
                  StartsWith(spares ? "accept" : "reject #26"));
    }
    EXPECT_THAT(network.Ask(kMeters, Device(4) + ExceptionData("RAT_WB_EUTRAN")),
                StartsWith("reject #26"));
  }
}

TEST(Pacing, ExceptionDataStillNeedsRoomInACapacityThatDoesNotSpareIt) {
  Network network("rules: [{name: all, capacity: 1/s, spare_exception_data: true}]",
                  "meters: {capacity: 2/s}");
  const auto ask = [&](int device) {
    return network.Decide(Typed(kMeters, Device(device) + ExceptionData("RAT_NB_IOT"))).capacity();
  };
  EXPECT_EQ(ask(1), "");
  EXPECT_EQ(ask(2), "");
  EXPECT_EQ(ask(3), "apn/meters");
}

TEST(Pacing, WithT3346AnAttachGetsEmm22AndIsHeldToIt) {
  Network network("", "meters: {capacity: 1/s, paced_timer: t3346, paced_back_off: {min: 36m}}");
  network.Ask(kMeterAttach, Device(1));
  // TS 24.008 10.5.7.3: six tenths of an hour, which no T3396 can say.
  EXPECT_EQ(ToHex(network.Decide(Typed(kMeterAttach, Device(2))).emm_message()), "0744165f0146");
  network.Wait(absl::Minutes(31));
  const v1::DecideResponse early = network.Decide(Typed(kMeterAttach, Device(2)));
  EXPECT_EQ(early.decided_by(), "stored_back_off");
  EXPECT_EQ(ToHex(early.emm_message()), "0744165f0125");
  network.Wait(absl::Minutes(5));
  EXPECT_THAT(network.Ask(kMeterAttach, Device(2)), StartsWith("accept"));

  EXPECT_EQ(network.Ask(kMeters, Device(3)), "reject #26 40m");
  EXPECT_THAT(network.Ask(kMeterAttach, Device(4) + kHighPriorityAccess), StartsWith("accept"));
}

TEST(Adaptive, OnlyOverloadGetsAPacedTimer) {
  Network network("gtpv2_causes: {89: 26, 84: 27}\ncheck_causes: {gateway_timeout: 38}",
                  "meters: {adaptive: true}");
  int device = 0;
  for (const std::string& overload : {kTimeout, Refused(100), Refused(73), Refused(89)}) {
    EXPECT_EQ(network.Ask(kMeters, Device(++device) + overload), "reject #26 10s") << overload;
  }
  EXPECT_EQ(network.Ask(kMeters, Device(++device) + Refused(92)), "reject #29");
  EXPECT_EQ(network.Ask(kMeters, Device(++device) + Refused(84)), "reject #27");
  EXPECT_EQ(network.Ask(kMeters, Device(++device) + kTimeout + kHighPriorityAccess), "reject #38");
  EXPECT_EQ(network.Ask("", Device(++device) + kTimeout), "reject #38");
  EXPECT_EQ(network.decider().congestion().UsageOfMet(network.now()).at(0).waiting, 4);
}

TEST(Adaptive, AFailureThatIsReportedTwiceTakesOnePlace) {
  Network network("", "meters: {adaptive: true}");
  network.Ask(kMeters, kTimeout);
  network.Wait(Seconds(2));
  EXPECT_EQ(network.Ask(kMeters, kTimeout), "reject #26 8s");
  EXPECT_EQ(network.decider().congestion().UsageOfMet(network.now()).at(0).waiting, 1);
}

TEST(Adaptive, LearnsFromOverloadThatARuleAnswersAndNotFromWrongPasswords) {
  for (const auto& [cause, learns] : {std::pair(73, true), {92, false}}) {
    Network network("rules: [{name: own, when: {gtpv2_cause: [73]}, reject: 31, back_off: 1h}]",
                    "meters: {adaptive: true}");
    int refused = 0;
    for (int device = 1; device <= 100; ++device) {
      if (network.Decide(Typed(kMeters, Device(device))).verdict() == v1::VERDICT_REJECT) {
        ++refused;
      } else {
        EXPECT_EQ(network.Ask(kMeters, Device(device) + Refused(cause)),
                  learns ? "reject #31 1h" : "reject #29");
      }
    }
    EXPECT_EQ(refused > 0, learns);
  }
}

}  // namespace
}  // namespace esm::test
