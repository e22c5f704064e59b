// A device that asks again and again is slowed down, and one that only retransmits is not.
#include "absl/strings/str_format.h"
#include "tests/policy/decision/network.h"

namespace esm::test {
namespace {

using absl::Minutes;
using absl::Seconds;

constexpr char kWrongApnSteps[] = "causes: {27: {back_off: {steps: [1m, 10m, 1h]}}}";
constexpr char kWrongPassword[] = "failure {gtpv2_cause: 92}";

std::string Pti(int pti) { return absl::StrFormat("pti: %d ", pti); }

TEST(Escalation, GrowsAcrossAcceptsAndPacedTimers) {
  Network network("causes: {29: {back_off: {steps: [1m, 10m, 1h]}}}", "small: {capacity: 1/s}");
  const std::string small = "apn: 'small'";
  EXPECT_EQ(network.Ask(small), "accept IPv4");
  EXPECT_EQ(network.Ask(small, kWrongPassword), "reject #29 1m");
  network.Wait(Minutes(1));
  for (int i = 0; i < 5; ++i) network.Ask(small, absl::StrFormat("imsi: '00101%d'", i));
  EXPECT_EQ(network.Decide(Typed(small)).decided_by(), "capacity");
  network.Wait(Minutes(10));
  EXPECT_EQ(network.Ask(small), "accept IPv4");
  EXPECT_EQ(network.Ask(small, kWrongPassword), "reject #29 10m");
}

TEST(Escalation, OfOurOwnRejectsEndsWithAnAccept) {
  Network network("causes: {8: {back_off: {steps: [1m, 10m]}}}");
  const std::string barred = "subscription {operator_determined_barring: 1}";
  EXPECT_EQ(network.Ask(Pti(1), barred), "reject #8 1m");
  EXPECT_EQ(network.Ask(Pti(2)), "accept IPv4");
  EXPECT_EQ(network.Ask(Pti(3), barred), "reject #8 1m");
}

TEST(Escalation, GrowsForARequestWithNoApn) {
  Network network(Load(std::string("apns: {a: {}}\n") + kWrongApnSteps));
  EXPECT_EQ(network.Ask(""), "reject #27 1m");
  network.Wait(Minutes(1));
  EXPECT_EQ(network.Ask(""), "reject #27 10m");
}

TEST(Retransmission, IsNoNewOffence) {
  Network network(kWrongApnSteps);
  for (int copy = 0; copy < 5; ++copy) {
    EXPECT_EQ(network.Ask("apn: 'x'"), "reject #27 1m") << copy;
    network.Wait(Seconds(8));
  }
  // 6.5.1.5: a UE gives up after four.
  EXPECT_EQ(network.Ask("apn: 'x'"), "reject #27 10m");
}

TEST(Retransmission, IsTheSameMessageWithinT3482OutsideAnAttach) {
  const auto second = [](const std::string& first, absl::Duration wait, const std::string& next,
                         const std::string& context = "") {
    Network network(kWrongApnSteps);
    network.Ask("apn: 'x' " + first, context);
    network.Wait(wait);
    return network.Ask("apn: 'x' " + next, context);
  };
  EXPECT_EQ(second("", Seconds(9), ""), "reject #27 10m");
  EXPECT_EQ(second("", Seconds(1), Pti(2)), "reject #27 10m");
  EXPECT_EQ(second("", Seconds(1), "pdn_type: PDN_TYPE_IPV6"), "reject #27 10m");
  EXPECT_EQ(second("in_attach: true", Seconds(1), "in_attach: true"), "reject #27 10m");
  // 4.7: T3482 is 188 s there, but the timer that was sent ends first.
  EXPECT_EQ(second("", Seconds(59), "", "access {rat: RAT_NB_IOT}"), "reject #27 1m");
  EXPECT_EQ(second("", Seconds(60), "", "access {rat: RAT_NB_IOT}"), "reject #27 10m");
}

TEST(Retransmission, TakesNoSecondPlaceButIsDecidedAfresh) {
  Network network("", "small: {capacity: 1/min}");
  const std::string small = "apn: 'small'";
  for (int copy = 0; copy < 3; ++copy) EXPECT_EQ(network.Ask(small), "accept IPv4");
  EXPECT_EQ(network.Ask(small, "subscription {operator_determined_barring: 1}"), "reject #8");

  Network failed("", "small: {capacity: 1/min}");
  EXPECT_EQ(failed.Ask(small), "accept IPv4");
  failed.Ask(small, kWrongPassword);
  EXPECT_EQ(failed.Decide(Typed(small)).decided_by(), "capacity");
}

TEST(DeviceLimit, HoldsTheExcessUntilThereIsRoomAgain) {
  Network network("device_limit: 3/h");
  for (int pti = 1; pti <= 3; ++pti) {
    EXPECT_EQ(network.Ask(Pti(pti) + (pti == 2 ? "apn: 'x'" : "")),
              pti == 2 ? "reject #27" : "accept IPv4");
    EXPECT_FALSE(network.outcome().change.has_value());
    network.Wait(Minutes(10));
  }
  EXPECT_EQ(network.Ask(Pti(4)), "reject #26 30m");
  EXPECT_EQ(network.outcome().decided_by(), "device_limit");
  EXPECT_TRUE(network.outcome().change.has_value());
  EXPECT_EQ(network.Ask(Pti(4)), "reject #26 30m");
  EXPECT_EQ(network.Ask("", "imsi: '001012'"), "accept IPv4");
  network.Wait(Minutes(29));
  EXPECT_EQ(network.Ask(Pti(5) + "apn: 'ims'"), "reject #26 1m");
  network.Wait(Minutes(1));
  EXPECT_EQ(network.Ask(Pti(6)), "accept IPv4");
  EXPECT_EQ(network.Ask(Pti(7)), "reject #26 10m");
}

TEST(DeviceLimit, NeitherCountsNorRefusesTheExempt) {
  Network network("device_limit: 1/h");
  const std::string two =
      "connections {apn: 'ims' default_bearer_id: 5} connections {default_bearer_id: 6}";
  int pti = 1;
  const auto send_exempt = [&] {
    for (const v1::DecideRequest& request :
         {Typed(Pti(++pti) + "request_type: REQUEST_TYPE_EMERGENCY"),
          Typed(Pti(++pti),
                "access {establishment_cause: ESTABLISHMENT_CAUSE_HIGH_PRIORITY_ACCESS}"),
          Typed(Pti(++pti), "subscription {mps_priority: true}"),
          Pdu(absl::StrFormat("02 %02x D2 05", ++pti), two),
          Pdu(absl::StrFormat("02 %02x D6 05 02 A1 01 58 24", ++pti), two)}) {
      EXPECT_EQ(network.Decide(request).verdict(), v1::VERDICT_ACCEPT) << request.DebugString();
    }
  };
  send_exempt();
  EXPECT_EQ(network.Ask(Pti(100), "dry_run: true"), "accept IPv4");
  EXPECT_EQ(network.Ask(Pti(101), kWrongPassword), "reject #29");
  EXPECT_EQ(network.Ask(Pti(102)), "accept IPv4");
  EXPECT_EQ(network.Ask(Pti(102)), "accept IPv4");
  EXPECT_EQ(network.Ask(Pti(103)), "reject #26 1h");
  send_exempt();
}

}  // namespace
}  // namespace esm::test
