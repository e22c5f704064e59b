// Every cause of 6.5.1.4.1, 6.5.2.4, 6.5.3.4.1 and 6.5.4.4.1, and what gives it.
#include <map>
#include <set>

#include "absl/strings/str_format.h"
#include "tests/policy/decision/network.h"
#include "tests/support/samples.h"
#include "tests/support/support.h"
#include "tests/support/tshark.h"

namespace esm::test {
namespace {

constexpr char kApns[] =
    "v4: {pdn_types: [ipv4]}, v6: {pdn_types: [ipv6]}, raw: {pdn_types: [non_ip]},"
    "lan: {pdn_types: [ethernet]}, nb: {rats: [nb_iot]}, corp: {apn_restriction: 3},"
    "voice: {qcis: [5]}";

const std::string kConnected =
    "connections {apn: 'internet' pdn_type: PDN_TYPE_IPV4 default_bearer_id: 5 "
    "dedicated_bearer_ids: 6 apn_restriction: 2}";
const std::string kElevenBearers =
    "connections {apn: 'ims' default_bearer_id: 5 dedicated_bearer_ids: "
    "[6,7,8,9,10,11,12,13,14,15]}";

constexpr char kEveryProcedure[] =
    "[pdn_connectivity, pdn_disconnect, bearer_resource_allocation, bearer_resource_modification]";

std::string Gateway(int cause) { return absl::StrFormat("failure {gtpv2_cause: %d}", cause); }

struct Trigger {
  int cause;
  v1::DecideRequest request;
};

class Causes : public testing::Test {
 protected:
  // Each of `listed` with no trigger is reached by a rule, through `ordinary`.
  static void Reach(int reject_type, std::set<int> listed, std::vector<Trigger> triggers,
                    const v1::DecideRequest& ordinary) {
    listed.insert({95, 96, 97, 98, 99, 100, 101, 111});
    for (const Trigger& trigger : triggers) listed.erase(trigger.cause);
    std::string rules = "rules:\n";
    for (const int cause : listed) {
      absl::StrAppendFormat(&rules,
                            "- {name: r%d, when: {tracking_area: %d, procedure: %s}, reject: %d}\n",
                            cause, cause, kEveryProcedure, cause);
      triggers.push_back({cause, ordinary});
      triggers.back().request.mutable_access()->set_tracking_area_code(cause);
    }
    Network network(rules, kApns);
    std::vector<std::string> messages;
    for (const auto& [cause, request] : triggers) {
      const v1::DecideResponse response = network.Decide(request);
      EXPECT_EQ(Summary(response), "reject #" + std::to_string(cause)) << request.DebugString();
      messages.push_back(response.esm_message());
    }
    const std::vector<Dissection> dissections = Dissect(messages);
    for (size_t i = 0; i < triggers.size(); ++i) {
      const v1::DecideRequest& request = triggers[i].request;
      const int pti = request.has_request() ? 1 : static_cast<uint8_t>(request.nas_pdu()[1]);
      EXPECT_EQ(dissections[i], (Dissection{reject_type, pti, triggers[i].cause}));
    }
  }

  // What gives the same cause to both bearer resource requests.
  static std::vector<Trigger> OfBearerRequests(const std::string& hex) {
    return {
        {26, Pdu(hex, kConnected + Gateway(73))},
        {30, Pdu(hex, kConnected + Gateway(94))},
        {32, Pdu(hex, kConnected + Gateway(68))},
        {33, Pdu(hex, kConnected + "subscription {apns {apn: 'ims'}}")},
        {34, Pdu(hex, kConnected + "failure {timeout: TIMEOUT_GATEWAY}")},
        {35, Pdu(hex, kConnected + "active_ptis: [6, 7]")},
        {43, Pdu(hex)},
        {56, Pdu(hex, kConnected + Gateway(101))},
        {59, Pdu(hex, "connections {apn: 'voice' default_bearer_id: 5 dedicated_bearer_ids: 6}")},
        {60, Pdu(hex, kConnected + Gateway(114))}};
  }
};

TEST_F(Causes, OfPdnConnectivity) {
  Reach(0xD1, {8,  26, 27, 28, 29, 30, 31, 32, 33, 34, 35,  38,
               50, 51, 53, 54, 55, 57, 58, 61, 65, 66, 112, 113},
        {{8, Typed("", "subscription {operator_determined_barring: 1}")},
         {26, Typed("", Gateway(113))},
         {27, Typed("apn: 'nowhere'")},
         {29, Typed("", Gateway(92))},
         {30, Typed("", Gateway(94))},
         {31, Typed("", "access {attached_for_emergency: true}")},
         {32, Typed("", Gateway(68))},
         {33, Typed("apn: 'internet'", "subscription {apns {apn: 'ims'}}")},
         {34, Typed("", Gateway(100))},
         {35, Typed("", "active_ptis: 1")},
         {43, Pdu("52 05 D0 11")},
         {50, Typed("apn: 'v4' pdn_type: PDN_TYPE_IPV6")},
         {51, Typed("apn: 'v6'")},
         {53, Typed("", "failure {timeout: TIMEOUT_ESM_INFORMATION}")},
         {54, Typed("request_type: REQUEST_TYPE_HANDOVER", "handover_source_unknown: true")},
         {55, Typed("", kConnected)},
         {57, Typed("pdn_type: PDN_TYPE_NON_IP")},
         {58, Typed("apn: 'raw'")},
         {61, Typed("apn: 'lan'")},
         {65, Typed("", kElevenBearers)},
         {66, Typed("apn: 'nb'", "access {rat: RAT_WB_EUTRAN}")},
         {81, Pdu("02 FF D0 11")},
         {96, Pdu("02 05 D0 01")},
         {112, Typed("apn: 'corp'", kConnected)},
         {113, Typed("", Gateway(126))}},
        Typed(""));
}

TEST_F(Causes, OfPdnDisconnect) {
  Reach(0xD3, {35, 43, 49},
        {{35, Pdu(kDisconnectRequest, "active_ptis: 8")},
         {43, Pdu("02 08 D2 06", kConnected)},
         {49, Pdu(kDisconnectRequest, kConnected)},
         {96, Pdu("02 08 D2")}},
        Pdu(kDisconnectRequest, kConnected));
}

TEST_F(Causes, OfBearerResourceAllocation) {
  std::vector<Trigger> triggers = OfBearerRequests(kAllocationRequest);
  triggers.insert(
      triggers.end(),
      {{31, Pdu(kAllocationRequest, "connections {default_bearer_id: 5 emergency: true}")},
       {41, Pdu("02 06 D4 05 02 A1 01 01 09", kConnected)},
       {42, Pdu("02 06 D4 05 01 20 01 09", kConnected)},
       {43, Pdu("02 06 D4 06 07 21 31 01 03 50 13C4 01 09", kConnected)},
       {44, Pdu("02 06 D4 05 07 21 11 01 03 50 13C4 01 09", kConnected)},
       {45, Pdu("02 06 D4 05 07 21 31 01 03 99 13C4 01 09", kConnected)},
       {65, Pdu(kAllocationRequest, kElevenBearers)},
       {96, Pdu("02 06 D4 05 07 21 31 01 03 50 13C4", kConnected)}});
  Reach(0xD5, {26, 30, 31, 32, 33, 34, 35, 37, 41, 42, 43, 44, 45, 56, 59, 60, 65}, triggers,
        Pdu(kAllocationRequest, kConnected));
}

TEST_F(Causes, OfBearerResourceModification) {
  std::vector<Trigger> triggers = OfBearerRequests(kModificationRequest);
  triggers.insert(
      triggers.end(),
      {{30, Pdu(kModificationRequest, "connections {default_bearer_id: 6 emergency: true}")},
       {41, Pdu("02 07 D6 06 01 40", kConnected)},
       {42, Pdu("02 07 D6 06 01 60", kConnected)},
       {44, Pdu("02 07 D6 06 09 61 31 01 05 51 0009 0001", kConnected)},
       {45, Pdu("02 07 D6 06 07 61 31 01 03 99 13C4", kConnected)},
       {96, Pdu("02 07 D6 06", kConnected)}});
  Reach(0xD7, {26, 30, 31, 32, 33, 34, 35, 37, 41, 42, 43, 44, 45, 56, 59, 60}, triggers,
        Pdu(kModificationRequest, kConnected));
}

TEST(Failure, FollowsAnnexCOfTs29274) {
  const std::map<int, std::vector<int>> gtpv2_causes = {
      {26, {73, 84, 91, 113, 120}},
      {27, {78}},
      {29, {92}},
      {30, {64, 65, 66, 67, 69, 70, 80, 86, 89, 94, 103, 107, 112, 255}},
      {32, {68}},
      {51, {83}},
      {33, {93}},
      {34, {72, 100}},
      {41, {74, 97}},
      {42, {75, 98}},
      {44, {76}},
      {45, {77}},
      {55, {116}},
      {56, {101}},
      {60, {114}},
      {112, {104}},
      {113, {126}}};
  Network network;
  for (const auto& [esm_cause, causes] : gtpv2_causes) {
    for (const int cause : causes) {
      EXPECT_EQ(network.Decide(Typed("", Gateway(cause))).esm_cause(), esm_cause) << cause;
    }
  }
  EXPECT_EQ(network.Ask("request_type: REQUEST_TYPE_HANDOVER", Gateway(64)), "reject #54");
  // 6.5.4.4.1.
  EXPECT_EQ(network.Send(kModificationRequest,
                         kConnected + "failure {gtpv2_cause: 113 pgw_back_off_time {seconds: 60}}"),
            "reject #30");
}

TEST(Failure, ANewPdnTypeIsAnAccept) {
  Network network;
  const std::string both = "pdn_type: PDN_TYPE_IPV4V6";
  EXPECT_EQ(network.Ask(both, "failure {gtpv2_cause: 18 granted_pdn_type: PDN_TYPE_IPV4}"),
            "accept IPv4 #50");
  EXPECT_EQ(network.Ask(both, "failure {gtpv2_cause: 18 granted_pdn_type: PDN_TYPE_IPV6}"),
            "accept IPv6 #51");
  EXPECT_EQ(network.Ask(both, "failure {gtpv2_cause: 19 granted_pdn_type: PDN_TYPE_IPV6}"),
            "accept IPv6 #52");
}

TEST(Failure, TheGatewaysTimeIsTheLeastTimer) {
  const auto ask = [](const std::string& policy, int seconds) {
    return Network(policy).Ask(
        "", absl::StrFormat("failure {gtpv2_cause: 113 pgw_back_off_time {seconds: %d}}", seconds));
  };
  const std::string five_minutes = "causes: {26: {back_off: 5m}}";
  EXPECT_EQ(ask(five_minutes, 60), "reject #26 5m");
  EXPECT_EQ(ask(five_minutes, 1199), "reject #26 20m");
  EXPECT_EQ(ask("", 120), "reject #26 2m");
  EXPECT_EQ(ask("", 0), "reject #26");
  EXPECT_EQ(ask(five_minutes, 310 * 3600), "reject #26 70h");
}

TEST(Failure, TheOperatorMayChooseOtherCauses) {
  Network network(
      "gtpv2_causes: {72: 38}\ncheck_causes: {unknown_apn: 33, gateway_timeout: 38}\n"
      "causes: {33: {back_off: 1h}}");
  EXPECT_EQ(network.Ask("", Gateway(72)), "reject #38");
  EXPECT_EQ(network.Ask("", "failure {timeout: TIMEOUT_GATEWAY}"), "reject #38");
  EXPECT_EQ(network.Ask("apn: 'nowhere'"), "reject #33 1h");
}

}  // namespace
}  // namespace esm::test
