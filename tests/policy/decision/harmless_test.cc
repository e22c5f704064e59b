// An answer must not end, block or misdirect what works.
#include "absl/strings/str_format.h"
#include "gmock/gmock.h"
#include "policy/decision/decide.h"
#include "tests/policy/decision/network.h"

namespace esm::test {
namespace {

using testing::Contains;
using testing::HasSubstr;

std::string Connection(const std::string& apn, const std::string& more = "") {
  return absl::StrFormat("connections {apn: '%s' pdn_type: PDN_TYPE_IPV4 default_bearer_id: 5 %s} ",
                         apn, more);
}

Network Replacing(const std::string& duplicates, const std::string& which) {
  return Network(absl::StrFormat("apn_replacements: [{name: r, apn: site, %s}]", which),
                 absl::StrFormat("site: {pdn_types: [ipv4], duplicates: %s}", duplicates));
}

TEST(Replacement, EndsNoConnectionThatCameFirst) {
  for (const char* duplicates : {"replace", "reject"}) {
    Network network = Replacing(duplicates, "only_if_unknown: true");
    const v1::DecideResponse answer =
        network.Decide(Typed("apn: 'mms' pdn_type: PDN_TYPE_IPV4V6", Connection("site")));
    EXPECT_EQ(Summary(answer), "reject #27");
    EXPECT_EQ(answer.apn(), "mms");
  }
  EXPECT_EQ(Replacing("allow", "only_if_unknown: true").Ask("apn: 'mms'", Connection("site")),
            "accept IPv4");
}

TEST(Replacement, MakesNoConnectionThatALaterRequestEnds) {
  Network network = Replacing("replace", "only_if_unknown: true");
  const v1::DecideResponse first = network.Decide(Typed("apn: 'MMS'"));
  EXPECT_EQ(first.apn(), "site");
  EXPECT_EQ(first.activation_apn(), "MMS");
  const std::string made = Connection("site", "activation_apn: 'MMS'");
  EXPECT_EQ(network.Ask("apn: 'site'", made), "reject #55");
  EXPECT_EQ(network.Ask("apn: 'other'", made), "reject #27");
  EXPECT_EQ(network.Decide(Typed("apn: 'mms'", made)).replaces_bearer_id(), 5);
  const v1::DecideResponse again = network.Decide(Typed("apn: 'site'", Connection("site")));
  EXPECT_EQ(again.replaces_bearer_id(), 5);
  EXPECT_EQ(again.activation_apn(), "");
}

TEST(Replacement, ThatIsWithheldOpensNoWayToTheApnThatWasAskedFor) {
  Network network = Replacing("replace", "when: {apn: internet}");
  EXPECT_EQ(network.Ask("apn: 'internet'", Connection("site")), "reject #55");
  EXPECT_EQ(network.Ask("", Connection("site")), "reject #55");
}

TEST(Modification, ThatOnlyReportsIsAcceptedWhateverHoldsTheDevice) {
  Network network(
      "device_limit: 1/h\n"
      "rules: [{name: no, when: {procedure: bearer_resource_modification}, reject: 31}]");
  const std::string context = Connection("gone") + "subscription {operator_determined_barring: 1}";
  // PS data off in the protocol configuration options, and a header compression configuration.
  EXPECT_EQ(network.Send("02 09 D6 05 01 00 27 05 80 0017 01 02", context), "accept");
  EXPECT_EQ(network.Send("02 0A D6 05 01 00 66 03 01 000F", context), "accept");
  // With a QoS it asks for something.
  EXPECT_EQ(network.Send("02 0B D6 05 01 00 5B 01 09", context), "reject #8");
}

TEST(Modification, WithNoOperationNeedsParameters) {
  Network network;
  EXPECT_EQ(network.Send("02 09 D6 05 01 C0", Connection("ims")), "reject #42");
  EXPECT_EQ(network.Send("02 09 D6 05 01 D0", Connection("ims")), "reject #42");
  EXPECT_EQ(network.Send("02 09 D6 05 04 D0 03 01 01", Connection("ims")), "accept");
  EXPECT_EQ(network.Send("02 09 D6 05 02 01 01", Connection("ims")), "reject #42");
  EXPECT_EQ(network.Send("02 09 D4 05 01 00 01 09", Connection("ims")), "reject #41");
}

TEST(Rules, WithNoProcedureRefuseNoDisconnectOrRelease) {
  const std::string two = Connection("ims") + "connections {apn: 'internet' default_bearer_id: 6}";
  Network network("rules: [{name: all, reject: 8}]");
  EXPECT_EQ(network.Send("02 09 D2 05", two), "accept");
  EXPECT_EQ(network.Send("02 09 D6 05 02 A1 01 58 24", two), "accept");
  EXPECT_EQ(network.Send("02 09 D6 05 02 A1 01", two), "reject #8");
  Network named(
      "rules: [{name: all, reject: 8}, {name: keep, when: {procedure: pdn_disconnect}, reject: "
      "31}]");
  EXPECT_EQ(named.Send("02 09 D2 05", two), "reject #31");
}

TEST(Emergency, ApnIsClosedToOrdinaryRequestsUnlessNamedOrOpened) {
  Network network;
  EXPECT_EQ(network.Ask("apn: 'sos'"), "reject #33");
  EXPECT_EQ(network.Ask("apn: 'sos'", "subscription {apns {apn: '*'}}"), "reject #33");
  EXPECT_EQ(network.Ask("apn: 'sos'", "subscription {apns {apn: 'SOS'}}"), "accept IPv4");
  EXPECT_EQ(network.Ask("", "subscription {default_apn: 'sos'}"), "accept IPv4");
  EXPECT_EQ(Network("open_emergency_apn: true").Ask("apn: 'sos'"), "accept IPv4");
  EXPECT_EQ(Network(Load("default_apn: one\nemergency_apn: one\napns: {one: {}}")).Ask(""),
            "accept IPv4");
}

TEST(DefaultApn, IsTheOneForThePdnTypeThatIsAskedFor) {
  Network network(
      "", "raw: {pdn_types: [non_ip]}, raw2: {pdn_types: [non_ip]}, lan: {pdn_types: [ethernet]}");
  const auto apn = [&](const std::string& type, const std::string& subscription) {
    return network
        .Decide(Typed("pdn_type: PDN_TYPE_" + type, "subscription {" + subscription + "}"))
        .apn();
  };
  const std::string named =
      "default_apn: 'ims' default_non_ip_apn: 'raw2' default_ethernet_apn: 'lan'";
  EXPECT_EQ(apn("IPV6", named), "ims");
  EXPECT_EQ(apn("NON_IP", named), "raw2");
  EXPECT_EQ(apn("ETHERNET", named), "lan");
  const std::string listed = "apns {apn: 'ims'} apns {apn: 'raw' pdn_types: PDN_TYPE_NON_IP} ";
  EXPECT_EQ(apn("NON_IP", listed + "default_apn: 'ims'"), "raw");
  EXPECT_EQ(apn("IPV4", listed), "ims");
  // With two to choose from, or none, the IP default says what the UE can have.
  EXPECT_EQ(apn("NON_IP", listed + "apns {apn: 'raw2'} default_apn: 'ims'"), "ims");
  EXPECT_EQ(apn("ETHERNET", "apns {apn: '*'}"), "internet");
  EXPECT_EQ(network.Ask("pdn_type: PDN_TYPE_ETHERNET"), "reject #57");
}

TEST(Subscription, CanBeToOneIpVersionAtATimeOrToNoApn) {
  Network network;
  const std::string either = "subscription {apns {apn: 'internet' ipv4_or_ipv6: true}}";
  EXPECT_EQ(network.Ask("pdn_type: PDN_TYPE_IPV4V6", either), "accept IPv4 #52");
  EXPECT_EQ(network.Ask("pdn_type: PDN_TYPE_IPV6", either), "accept IPv6");
  EXPECT_EQ(network.Ask("pdn_type: PDN_TYPE_NON_IP", either), "reject #57");
  EXPECT_EQ(network.Ask("", "subscription {no_apns: true}"), "reject #33");
  EXPECT_EQ(network.Ask("request_type: REQUEST_TYPE_EMERGENCY", "subscription {no_apns: true}"),
            "accept IPv4");
}

TEST(Failure, OfOneIpVersionLeavesTheOtherOpen) {
  Network network("", "v4: {pdn_types: [ipv4]}");
  const std::string refused = "failure {gtpv2_cause: 83} ";
  EXPECT_EQ(network.Ask("", refused), "reject #51");
  EXPECT_EQ(network.Ask("pdn_type: PDN_TYPE_IPV6", refused), "reject #50");
  EXPECT_EQ(network.Ask("pdn_type: PDN_TYPE_IPV4V6", refused), "reject #32");
  EXPECT_EQ(network.Ask("apn: 'v4'", refused), "reject #32");
  EXPECT_EQ(network.Ask("", refused + "subscription {apns {apn: '*' pdn_types: PDN_TYPE_IPV4}}"),
            "reject #32");
}

TEST(Failure, PlainSuccessWithANarrowerTypeIsLikeCause18) {
  Network network("", "one: {single_address_bearers: true}");
  const auto given = [&](const std::string& message, const std::string& type) {
    return network.Ask(message,
                       "failure {gtpv2_cause: 16 granted_pdn_type: PDN_TYPE_" + type + "}");
  };
  EXPECT_EQ(given("pdn_type: PDN_TYPE_IPV4V6", "IPV4"), "accept IPv4 #50");
  EXPECT_EQ(given("pdn_type: PDN_TYPE_IPV4V6", "IPV6"), "accept IPv6 #51");
  EXPECT_EQ(given("pdn_type: PDN_TYPE_IPV4V6", "IPV4V6"), "accept IPv4v6");
  EXPECT_EQ(given("", "IPV4"), "accept IPv4");
  EXPECT_EQ(given("apn: 'one' pdn_type: PDN_TYPE_IPV4V6", "IPV4"), "accept IPv4 #52");
}

TEST(Deactivation, IsNotTheWayForTheLastConnectionOrAnIdleUe) {
  const Network network;
  const auto shed = [&](const std::string& facts) {
    v1::ShedConnectionResponse response;
    const auto change = policy::ShedConnection(
        FromText<v1::ShedConnectionRequest>(
            "imsi: '001011' connection {apn: 'ims' default_bearer_id: 5} " + facts),
        network.policy(), nullptr, {network.now()}, response);
    EXPECT_EQ(change.value().has_value(), response.shed());
    EXPECT_NE(response.esm_message().empty(), response.shed());
    return response.decided_by();
  };
  EXPECT_EQ(shed("last_connection: true"), "last_connection");
  EXPECT_EQ(shed("last_connection: true access {registration_without_pdn: true}"), "shed");
  EXPECT_EQ(shed("idle: true"), "idle");
}

TEST(Mobility, SparesAnUpdateInConnectedMode) {
  const Network network;
  const auto decided_by = [&](const std::string& procedure) {
    v1::DecideMobilityResponse response;
    const auto request = FromText<v1::DecideMobilityRequest>(
        "overload: OVERLOAD_ALL connected_mode: true procedure: MOBILITY_PROCEDURE_" + procedure);
    EXPECT_TRUE(policy::DecideMobility(request, network.policy(), {}, response).ok());
    return response.decided_by();
  };
  EXPECT_EQ(decided_by("TRACKING_AREA_UPDATE"), "connected_mode");
  EXPECT_EQ(decided_by("ATTACH"), "overload");
}

TEST(Barring, OfRoamersWarnsWithoutHomePlmns) {
  const v1::DecideRequest request = Typed("", "subscription {operator_determined_barring: 2}");
  EXPECT_THAT(Network(Load("default_apn: a\napns: {a: {}}")).Decide(request).warnings(),
              Contains(HasSubstr("home_plmns")));
  EXPECT_TRUE(Network().Decide(request).warnings().empty());
}

}  // namespace
}  // namespace esm::test
