// Faults of the UE, which get a verdict, and faults of the caller, which get an error.
#include <map>

#include "policy/request/request.h"
#include "tests/policy/decision/network.h"
#include "tests/support/samples.h"
#include "tests/support/support.h"

namespace esm::test {
namespace {

TEST(Protocol, FaultsAreAnsweredInTheOrderOfClause7) {
  // An empty answer: ignored.
  const std::map<std::string, std::string> answers = {
      {"", ""},
      {"02 05", ""},             // 7.2
      {"07 45 09", ""},          // A DETACH REQUEST
      {"52 00 D0", "0200d151"},  // 7.3.1 comes first
      {"02 FF D2 05", "02ffd351"},
      {"52 05 D4", "0205d52b"},     // 7.3.2, answered with no bearer
      {"02 05 D0", "0205d160"},     // 7.5.1
      {"02 05 D0 15", "0205d160"},  // A reserved request type
      {"02 05 D0 71", "0205d160"},  // A reserved PDN type
      {"02 05 D2 00", "0205d360"},
      {"02 05 D0 11 0F 01 00", "0205d160"},  // Comprehension required
      {"02 00 DA", ""},                      // 7.3.1 e
      {"02 09 DA", "0209e851"},
      {"02 FF 99", ""},                  // 7.3.1 f
      {"62 00 EB 0001 00", "6200e82b"},  // 7.3.2 f
      {"62 01 99", ""},                  // 7.3.2 g
      {"02 09 99", "0209e861"},          // 7.4
      {"02 09 D1 1A", "0209e861"},       // Downlink only
      {"02 09 E8 61", ""},               // A status is never answered with one
      {"52 00 C2", ""},
  };
  Network network;
  for (const auto& [hex, answer] : answers) {
    const v1::DecideResponse response = network.Decide(Pdu(hex));
    EXPECT_EQ(ToHex(response.esm_message()), answer) << hex;
    EXPECT_EQ(response.verdict() == v1::VERDICT_IGNORE, answer.empty()) << hex;
  }
}

TEST(Protocol, TheApnOfAnAttachComesFromItsInformationResponse) {
  Network network;
  v1::DecideRequest request = Pdu(kAttachRequest);
  const auto judged = [&](const std::string& hex) {
    request.set_esm_information_response(FromHex(hex));
    const v1::DecideResponse response = network.Decide(request);
    return std::pair(response.apn(), response.warnings_size());
  };
  EXPECT_EQ(judged(kInformationResponse), std::pair(std::string("ims"), 0));
  EXPECT_EQ(judged("02 01 DA"), std::pair(std::string("internet"), 0));
  EXPECT_EQ(judged(""), std::pair(std::string("internet"), 1));
  // That of another procedure.
  EXPECT_EQ(judged("02 02 DA 28 04 03 696D73"), std::pair(std::string("internet"), 2));
}

TEST(Protocol, AnAttachWithoutAPdnConnectionGoesOn) {
  EXPECT_EQ(Network().Send("07 41 71 08 0910101032547698 02 E0E0 0003 02 00 DC"), "accept");
  EXPECT_EQ(Network().Send("02 00 DC"), "ignore");
}

TEST(Protocol, ARejectDuringAttachTravelsInAnAttachReject) {
  Network network(Load("default_apn: raw\napns: {raw: {pdn_types: [non_ip]}}"));
  EXPECT_EQ(ToHex(network.Decide(Pdu(kAttachRequest)).emm_message()), "0744137800040201d13a");
  EXPECT_EQ(network.Decide(Typed("")).emm_message(), "");
}

TEST(Protocol, TheTypedFormGetsTheSameAnswerAsTheBytes) {
  const std::string context =
      "explain: true connections {apn: 'few' default_bearer_id: 5 dedicated_bearer_ids: 6}";
  Network network("rules: [{name: r, when: {low_priority: true, in_attach: true}, reject: 31}]",
                  "few: {qcis: [9]}");
  for (const char* hex : kSampleRequests) {
    const v1::DecideRequest bytes = Pdu(hex, context);
    v1::DecideRequest typed = bytes;
    *typed.mutable_request() = policy::TypedForm(nas::ReadUplink(bytes.nas_pdu()));
    EXPECT_EQ(network.Decide(typed).DebugString(), network.Decide(bytes).DebugString()) << hex;
  }
}

TEST(Caller, AFaultNamesItsField) {
  const std::map<std::string, std::string> fields = {
      {"imsi: '00101abc'", "imsi"},
      {"imei: '123'", "imei"},
      {"active_ptis: 256", "active_ptis"},
      {"access {serving_plmn: '1'}", "access.serving_plmn"},
      {"access {rat: 9}", "access.rat"},
      {"access {establishment_cause: 99}", "access.establishment_cause"},
      {"access {tracking_area_code: 65536}", "access.tracking_area_code"},
      {"subscription {default_apn: 'a\\nb'}", "subscription.default_apn"},
      {"subscription {apns {apn: 'a'} apns {}}", "subscription.apns[1].apn"},
      {"subscription {apns {apn: 'a' pdn_types: 4}}", "subscription.apns[0].pdn_types"},
      {"connections {default_bearer_id: 16}", "connections[0].default_bearer_id"},
      {"connections {dedicated_bearer_ids: 0}", "connections[0].dedicated_bearer_ids"},
      {"connections {apn_restriction: 5}", "connections[0].apn_restriction"},
      {"failure {}", "failure"},
      {"failure {esm_cause: 52}", "failure.esm_cause"},
      {"failure {esm_cause: 93}", "failure.esm_cause"},
      {"failure {gtpv2_cause: 16}", "failure.gtpv2_cause"},
      {"failure {gtpv2_cause: 18}", "failure.granted_pdn_type"},
      {"failure {timeout: 0}", "failure.timeout"},
      {"failure {gtpv2_cause: 113 pgw_back_off_time {seconds: -1}}", "failure.pgw_back_off_time"},
  };
  const auto field_of = [](const v1::DecideRequest& request) {
    const absl::Status status = policy::ReadRequest(request).status();
    EXPECT_TRUE(absl::IsInvalidArgument(status)) << request.DebugString();
    return std::string(status.message().substr(0, status.message().find(':')));
  };
  for (const auto& [context, field] : fields) EXPECT_EQ(field_of(Typed("", context)), field);
  EXPECT_EQ(field_of(Typed("pti: 256")), "request.pti");
  EXPECT_EQ(field_of(Typed("procedure: 9")), "request.procedure");
  EXPECT_EQ(field_of({}), "message");
}

TEST(Protocol, NoCongestionGivesADisconnectCause26) {
  const auto ask = [](const std::string& failure) {
    return Network("check_causes: {gateway_timeout: 26}")
        .Send(kDisconnectRequest, "connections {default_bearer_id: 5} " + failure);
  };
  EXPECT_EQ(ask("failure {gtpv2_cause: 113}"), "reject #30");
  EXPECT_EQ(ask("failure {timeout: TIMEOUT_GATEWAY}"), "reject #34");
}

TEST(Caller, AnApnInLabelsIsReadAsInAMessage) {
  EXPECT_EQ(Network().Decide(Typed(R"(apn: '\003ims')")).apn(), "ims");
  EXPECT_EQ(Network().Decide(Typed(R"(apn: '\006meters\003iot')")).apn(), "meters.iot");
}

TEST(Caller, ASlipThatIsNoErrorGetsOneWarning) {
  const std::string disconnect = "procedure: PROCEDURE_PDN_DISCONNECT eps_bearer_id: 5 ";
  const std::string connected = "connections {apn: 'internet' default_bearer_id: 5}";
  // The start of the warning, or nothing.
  const std::vector<std::pair<v1::DecideRequest, std::string>> slips = {
      {Pdu("27 aabbccdd 01 02 5C 11"), "nas_pdu: its security header says ciphered"},
      {Pdu("27 aabbccdd 01 02 05 D0 11"), ""},
      {Pdu("17 aabbccdd 01 02 5C 11"), ""},
      {Pdu("02 09 DA"), "an ESM INFORMATION RESPONSE belongs in"},
      {Typed("", "active_ptis: 1 failure {gtpv2_cause: 73}"), "active_ptis"},
      {Typed("", "active_ptis: 1"), ""},
      {Typed(disconnect), "connections"},
      {Typed(disconnect, "connections {apn: 'ims'}"), "connections"},
      {Typed(disconnect, "connections {apn: 'ims' default_bearer_id: 6}"), ""},
      {Typed("pdn_type: 4"), "request.pdn_type: 4"},
      {Typed("request_type: 5"), "request.request_type: 5"},
      {Typed(R"(apn: '\007ims')"), "an APN could not be read"},
      {Typed(disconnect + "apn: 'ims'", connected), "request.apn"},
      {Typed(disconnect + "apn: 'Internet'", connected), ""},
      {Typed(disconnect + "request_type: 4", connected), "request.request_type"},
      {Typed(disconnect, connected + " esm_information_response: 'x'"), "esm_information_response"},
      {Typed("", "failure {gtpv2_cause: 73 granted_pdn_type: 1}"), "failure.granted_pdn_type"},
      {Typed("", "failure {gtpv2_cause: 18 granted_pdn_type: 1}"), ""},
      {Typed("", "failure {timeout: 2 pgw_back_off_time {seconds: 9}}"), "failure.pgw_back_off"},
      {Typed("", "failure {gtpv2_cause: 73 pgw_back_off_time {seconds: 9}}"), ""},
      {Typed("esm_information_transfer: true", "failure {timeout: 1}"), ""},
      {Typed(disconnect, connected + " failure {gtpv2_cause: 113 pgw_back_off_time {seconds: 9}}"),
       "failure.pgw_back_off_time"},
      // After a protocol fault, the other facts were never looked at.
      {Typed(disconnect + "apn: 'internet' pti: 255", connected), ""},
      {Typed("pti: 255", "failure {gtpv2_cause: 18 granted_pdn_type: 1}"), ""},
      {Pdu("02 00 D0 11 D1"), ""},
  };
  for (const auto& [request, start] : slips) {
    const v1::DecideResponse response = Network().Decide(request);
    ASSERT_EQ(response.warnings_size(), start.empty() ? 0 : 1) << request.DebugString();
    EXPECT_TRUE(start.empty() || response.warnings(0).starts_with(start)) << response.warnings(0);
  }
}

TEST(Caller, OnlyAnEmergencyNeedsNoImsi) {
  v1::DecideRequest request;
  request.set_nas_pdu(FromHex(kPdnRequest));
  EXPECT_EQ(policy::ReadRequest(request).status().message(), "imsi: is required");
  request.set_nas_pdu(FromHex(kEmergencyRequest));
  EXPECT_EQ(Summary(Network().Decide(request)), "accept IPv4v6");
}

TEST(Caller, WithoutAPolicyOnlyFaultsAndFailuresAreRefused) {
  const auto ask = [](const v1::DecideRequest& request) {
    v1::DecideResponse response;
    policy::DecideWithoutPolicy(*policy::ReadRequest(request), {}, response);
    return Summary(response);
  };
  EXPECT_EQ(ask(Typed("apn: 'anything'")), "accept IPv4");
  EXPECT_EQ(ask(Pdu(kEmergencyRequest)), "accept IPv4v6");
  EXPECT_EQ(ask(Pdu("02 05 D0")), "reject #96");
  EXPECT_EQ(ask(Typed("", "failure {gtpv2_cause: 78}")), "reject #27");
}

}  // namespace
}  // namespace esm::test
