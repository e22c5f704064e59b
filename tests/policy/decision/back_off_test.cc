// The timers that are drawn, remembered and enforced.
#include <set>

#include "policy/decision/decide.h"
#include "policy/state/back_off.h"
#include "tests/policy/decision/network.h"
#include "tests/support/samples.h"
#include "tests/support/support.h"

namespace esm::test {
namespace {

using absl::Hours;
using absl::Minutes;
using absl::Seconds;

const std::string kCongested = "failure {gtpv2_cause: 113} ";
const std::string kFiveMinutes = "causes: {26: {back_off: 5m}}";
const std::string kLowPriority = "low_priority: true";
const std::string kHighPriority =
    "access {establishment_cause: ESTABLISHMENT_CAUSE_HIGH_PRIORITY_ACCESS}";
const std::string kEmergencyAccess = "access {establishment_cause: ESTABLISHMENT_CAUSE_EMERGENCY}";
const std::string kTwoConnections =
    "connections {default_bearer_id: 5 dedicated_bearer_ids: 6} connections {apn: 'ims'}";

TEST(Draw, StaysInsideTheRangeAndIsEvenInTime) {
  const policy::DurationRange range{Seconds(45), Seconds(605)};
  constexpr int kDraws = 1000;
  absl::Duration total;
  std::set<absl::Duration> drawn;
  for (int i = 0; i < kDraws; ++i) {
    const absl::Duration timer =
        policy::DrawTimer<nas::Timer3>(range, i / double{kDraws}).duration();
    total += timer;
    drawn.insert(timer);
  }
  EXPECT_EQ(*drawn.begin(), Seconds(46));
  EXPECT_EQ(*drawn.rbegin(), Seconds(600));
  EXPECT_NEAR(absl::ToDoubleSeconds(total / kDraws), (45 + 605) / 2.0, 3);
}

class Stored : public testing::Test {
 protected:
  Network network{kFiveMinutes};
};

TEST_F(Stored, AnEarlyRetryGetsTheTimeLeftAndMovesNothing) {
  EXPECT_EQ(ToHex(network.Decide(Typed("", kCongested)).esm_message()), "0201d11a3701a5");
  network.Wait(Seconds(130));
  EXPECT_EQ(network.Ask(""), "reject #26 3m");
  EXPECT_FALSE(network.outcome().change);
  EXPECT_EQ(network.Ask("", kCongested), "reject #26 3m");
  network.Wait(Seconds(165));
  EXPECT_EQ(network.Ask("apn: 'INTERNET'"), "reject #26 6s");
  // A UE whose clock is a little fast.
  network.Wait(Seconds(4));
  EXPECT_EQ(network.Ask(""), "accept IPv4");
}

TEST_F(Stored, HoldsOnlyThatSubscriberOnThatApn) {
  network.Ask("", kCongested);
  EXPECT_EQ(network.Ask("apn: 'ims'"), "accept IPv4");
  EXPECT_EQ(network.Ask("", "imsi: '001010000000002'"), "accept IPv4");
  EXPECT_EQ(network.Send(kModificationRequest, kTwoConnections), "accept");
  EXPECT_EQ(network.Send(kDisconnectRequest, kTwoConnections), "accept");
  EXPECT_EQ(network.Send(kAllocationRequest, kTwoConnections), "reject #26 5m");
}

TEST_F(Stored, OneEarnedAtLowPriorityLetsNormalPriorityPass) {
  network.Ask(kLowPriority, kCongested);
  EXPECT_EQ(network.Ask(kLowPriority), "reject #26 5m");
  EXPECT_EQ(network.Ask(""), "accept IPv4");
  // The accept has ended it.
  EXPECT_EQ(network.Ask(kLowPriority), "accept IPv4");

  network.Ask("", kCongested);
  EXPECT_EQ(network.Ask(kLowPriority), "reject #26 5m");
}

TEST_F(Stored, PriorityUsersPass) {
  for (const std::string& context :
       {kHighPriority, kEmergencyAccess, std::string("subscription {mps_priority: true}")}) {
    network.Ask("", kCongested);
    EXPECT_EQ(network.Ask("", context), "accept IPv4") << context;
  }
}

TEST_F(Stored, ATimerThatIsNotSentIsNotStored) {
  for (const std::string& context : {kHighPriority, kEmergencyAccess}) {
    EXPECT_EQ(network.Ask("", kCongested + context), "reject #26");
    EXPECT_FALSE(network.outcome().change);
  }
  EXPECT_EQ(network.Send(kEmergencyRequest, kCongested), "reject #26");
  EXPECT_FALSE(network.outcome().change);
}

TEST_F(Stored, ADryRunChangesNothing) {
  EXPECT_EQ(network.Ask("", kCongested + "dry_run: true"), "reject #26 5m");
  EXPECT_FALSE(network.outcome().change);
  network.Ask(kLowPriority, kCongested);
  EXPECT_EQ(network.Ask("", "dry_run: true"), "accept IPv4");
  EXPECT_EQ(network.Ask(kLowPriority), "reject #26 5m");
}

TEST_F(Stored, AClockSetBackDoesNotLengthenIt) {
  network.Ask("", kCongested);
  network.Wait(-Hours(24));
  EXPECT_EQ(network.Ask(""), "reject #26 5m");
  network.Wait(Minutes(5));
  EXPECT_EQ(network.Ask(""), "accept IPv4");
}

TEST_F(Stored, ALongerTimeFromTheGatewayReplacesIt) {
  network.Ask("", kCongested);
  EXPECT_EQ(network.Ask("", "failure {gtpv2_cause: 113 pgw_back_off_time {seconds: 3600}}"),
            "reject #26 1h");
  network.Wait(Minutes(30));
  EXPECT_EQ(network.Ask(""), "reject #26 30m");
}

TEST(Enforced, IsOnlyATimed26) {
  for (const auto& [policy, failure] : std::vector<std::pair<std::string, std::string>>{
           {"causes: {26: {back_off: deactivated}}", kCongested},
           {"causes: {26: {back_off: 0s}}", kCongested},
           {"causes: {34: {back_off: {steps: [1h, 2h]}}}", "failure {gtpv2_cause: 72}"}}) {
    Network network(policy);
    EXPECT_TRUE(network.Decide(Typed("", failure)).has_back_off()) << policy;
    EXPECT_EQ(network.Ask(""), "accept IPv4") << policy;
  }
}

TEST(Enforced, FollowsTheTimerAsItWasRounded) {
  Network network("causes: {26: {back_off: 32m}}");
  EXPECT_EQ(network.Ask("", kCongested), "reject #26 40m");
  network.Wait(Minutes(39));
  EXPECT_EQ(network.Ask(""), "reject #26 1m");
}

TEST(Enforced, IsAtMostTenMinutesAfterAnUnprotectedReject) {
  Network network("causes: {26: {back_off: 1h}}");
  EXPECT_EQ(network.Ask("in_attach: true", kCongested + "access {unprotected: true}"),
            "reject #26 1h");
  network.Wait(Minutes(9));
  EXPECT_EQ(network.Ask(""), "reject #26 1m");
  network.Wait(Minutes(1));
  EXPECT_EQ(network.Ask(""), "accept IPv4");
}

TEST(Escalation, GrowsWithEachRejectAndFallsBackAfterQuiet) {
  Network network("causes: {27: {back_off: {steps: [1m, 10m, 1h], reset_after: 2h}}}");
  for (const char* timer : {"1m", "10m", "1h", "1h"}) {
    EXPECT_EQ(network.Ask("apn: 'typo'"), std::string("reject #27 ") + timer);
    network.Wait(Hours(2));
  }
  network.Wait(Hours(1));
  EXPECT_EQ(network.Ask("apn: 'typo'"), "reject #27 1m");
}

TEST(Escalation, CountsNoEarlyRetryAndOutlastsTheAcceptBeforeAFailure) {
  Network network("causes: {26: {back_off: {steps: [1m, 10m, 1h]}}}");
  EXPECT_EQ(network.Ask("", kCongested), "reject #26 1m");
  EXPECT_EQ(network.Ask("", kCongested), "reject #26 1m");
  network.Wait(Minutes(1));
  EXPECT_EQ(network.Ask("", kCongested), "reject #26 10m");
  network.Wait(Minutes(10));
  EXPECT_EQ(network.Ask(""), "accept IPv4");
  EXPECT_EQ(network.Ask("", kCongested), "reject #26 1h");
  // The timer, and then the hour of `reset_after`.
  network.Wait(Minutes(120));
  EXPECT_EQ(network.Ask(""), "accept IPv4");
  EXPECT_EQ(network.Ask("", kCongested), "reject #26 1m");
}

TEST(Escalation, OfAnotherCauseLeavesT3396Running) {
  Network network(
      "causes: {26: {back_off: 5m}, 34: {back_off: {steps: [2s, 4s], reset_after: 2s}}}");
  network.Ask("", kCongested);
  EXPECT_EQ(network.Ask("", "failure {gtpv2_cause: 72}"), "reject #34 2s");
  network.Wait(Minutes(1));
  EXPECT_EQ(network.Ask(""), "reject #26 4m");
}

TEST(Congestion, CapacityIsUsedOnlyByWhatItAdmits) {
  Network network("", "small: {capacity: 1/s, pdn_types: [ipv4]}");
  for (int i = 0; i < 20; ++i) {
    EXPECT_EQ(network.Ask("apn: 'small'", "dry_run: true"), "accept IPv4");
    EXPECT_EQ(network.Ask("apn: 'small' pdn_type: PDN_TYPE_IPV6"), "reject #50");
  }
  EXPECT_EQ(network.Ask("apn: 'small'"), "accept IPv4");
  for (int i = 0; i < 20; ++i) {
    network.Ask("apn: 'small'", "imsi: '00101" + std::to_string(i) + "'");
  }
  EXPECT_EQ(network.outcome().check, policy::Check::kCapacity);
  EXPECT_EQ(network.Ask("apn: 'small'", kHighPriority), "accept IPv4");
}

TEST(Congestion, TheGatewaysWordCoversTheApnOnlyIfThePolicySaysSo) {
  Network network("causes: {26: {back_off: {min: 1m, max: 5m}}}",
                  "one: {follow_gateway_back_off: true}");
  const std::string word = "failure {gtpv2_cause: 113 pgw_back_off_time {seconds: 600}}";
  network.Ask("", word);
  network.Ask("apn: 'one'", word);
  EXPECT_EQ(network.Ask("", "imsi: '001012'"), "accept IPv4");

  std::set<int64_t> timers;
  for (int i = 0; i < 50; ++i) {
    timers.insert(network.Decide(Typed("apn: 'one'", "imsi: '00101" + std::to_string(i) + "'"))
                      .back_off()
                      .duration()
                      .seconds());
  }
  EXPECT_GE(*timers.begin(), 600);
  EXPECT_GT(timers.size(), 4) << "they would all return together";
  network.Wait(Minutes(10));
  EXPECT_EQ(network.Ask("apn: 'one'", "imsi: '0010199'"), "accept IPv4");
}

TEST(Congestion, SheddingByHandSendsATimerThoughThePolicyHasNone) {
  Network network;
  network.decider().congestion().SetManual({"internet", 1, network.now() + Hours(1)});
  const v1::DecideResponse response = network.Decide(Typed(""));
  EXPECT_EQ(response.decided_by(), "manual_congestion");
  EXPECT_GE(response.back_off().duration().seconds(), 60);
  EXPECT_LE(response.back_off().duration().seconds(), 600);
}

class Shedding : public Stored {
 protected:
  // The message in hex, the exemption, or the error.
  std::string Shed(const std::string& connection, const std::string& more = "") {
    auto request = FromText<v1::ShedConnectionRequest>("connection {" + connection + "} " + more);
    request.set_imsi(kImsi);
    v1::ShedConnectionResponse response;
    policy::MemoryRecords& records = network.decider().records();
    const auto change =
        policy::ShedConnection(request, network.policy(), &records, {network.now()}, response);
    if (!change.ok()) return std::string(change.status().message());
    if (*change) records.Apply(**change);
    return response.shed() ? ToHex(response.esm_message()) : response.decided_by();
  }

  const std::string ims = "apn: 'IMS' default_bearer_id: 5 ";
};

TEST_F(Shedding, StoresT3396WithThePriorityOfTheConnection) {
  EXPECT_EQ(Shed(ims + kLowPriority), "5200cd1a3701a5");
  EXPECT_EQ(network.Ask("apn: 'ims' " + kLowPriority), "reject #26 5m");
  EXPECT_EQ(network.Ask("apn: 'ims'"), "accept IPv4");
}

TEST_F(Shedding, SparesWhatIsExempt) {
  EXPECT_EQ(Shed(ims + "emergency: true"), "emergency");
  EXPECT_EQ(Shed("apn: 'sos' default_bearer_id: 5"), "emergency");
  EXPECT_EQ(Shed(ims, kHighPriority), "high_priority_access");
  EXPECT_EQ(Shed(ims, "mps_priority: true"), "mps_priority");
  EXPECT_EQ(Shed(ims, "dry_run: true"), "5200cd1a3701a5");
  EXPECT_EQ(Shed("apn: 'ims'"), "connection.default_bearer_id: is required");
  EXPECT_EQ(network.Ask("apn: 'ims'"), "accept IPv4");
}

TEST(Mobility, RejectsAllButTheExemptOf539) {
  const Network network("mobility: {back_off: 5m}");
  const std::string attach = "procedure: MOBILITY_PROCEDURE_ATTACH overload: OVERLOAD_ALL ";
  const std::string update =
      "procedure: MOBILITY_PROCEDURE_TRACKING_AREA_UPDATE overload: OVERLOAD_ALL ";
  const std::string service = "procedure: MOBILITY_PROCEDURE_SERVICE_REQUEST ";
  const std::vector<std::pair<std::string, std::string>> answers = {
      {attach, "0744165f0125"},
      {update, "074b165f0125"},
      {service + kLowPriority, "074e165f0125"},
      {service + "access {establishment_cause: ESTABLISHMENT_CAUSE_DELAY_TOLERANT_ACCESS}",
       "074e165f0125"},
      {service, "normal_priority"},
      {attach + "emergency: true", "emergency"},
      {attach + kEmergencyAccess, "emergency"},
      {attach + kHighPriority, "high_priority_access"},
      {attach + "mps_priority: true", "mps_priority"},
      {update + "paging_response: true", "paging_response"},
      {update + "reports_unavailability: true", "reports_unavailability"},
      {"", "procedure: must name one of the three procedures"}};
  for (const auto& [request, answer] : answers) {
    v1::DecideMobilityResponse response;
    const absl::Status status = policy::DecideMobility(FromText<v1::DecideMobilityRequest>(request),
                                                       network.policy(), {}, response);
    EXPECT_EQ(response.verdict() == v1::VERDICT_REJECT
                  ? ToHex(response.emm_message())
                  : response.decided_by() + std::string(status.message()),
              answer)
        << request;
  }
}

}  // namespace
}  // namespace esm::test
