// Steps 3 to 8 of a decision.
#include <map>

#include "absl/strings/str_format.h"
#include "tests/policy/decision/network.h"
#include "tests/support/samples.h"
#include "tests/support/support.h"

namespace esm::test {
namespace {

const std::string kVisitor = "imsi: '262010000000001' ";
const std::string kEmergency = "request_type: REQUEST_TYPE_EMERGENCY ";

TEST(Emergency, PassesAllThatStopsOthers) {
  Network network(
      "max_bearers: 1\nrules: [{name: all, when: {apn: '*'}, reject: 26, back_off: 1h}]");
  const v1::DecideResponse response = network.Decide(Typed(
      kEmergency + "apn: 'nowhere'",
      "subscription {operator_determined_barring: 7 apns {apn: 'sos' pdn_types: PDN_TYPE_IPV6}}"
      "connections {apn: 'ims' default_bearer_id: 5 apn_restriction: 4}"));
  EXPECT_EQ(Summary(response), "accept IPv4");
  EXPECT_EQ(response.apn(), "sos");
  EXPECT_EQ(response.decided_by(), "emergency");
}

TEST(Emergency, IsRefusedOnlyAs6516Says) {
  const std::string existing = "connections {emergency: true default_bearer_id: 7}";
  Network network;
  EXPECT_EQ(network.Ask(kEmergency, existing), "reject #55");
  EXPECT_EQ(
      network.Ask("request_type: REQUEST_TYPE_EMERGENCY_HANDOVER", "handover_source_unknown: true"),
      "reject #54");
  EXPECT_EQ(network.Ask(kEmergency + "pdn_type: PDN_TYPE_NON_IP"), "reject #57");

  Network replacing(Load("emergency_apn: sos\napns: {sos: {duplicates: allow}}"));
  EXPECT_EQ(replacing.Decide(Typed(kEmergency, existing)).replaces_bearer_id(), 7);
  Network without(Load("apns: {'*': {}}\ncauses: {31: {back_off: 1h}}"));
  EXPECT_EQ(without.Ask(kEmergency), "reject #31");
}

TEST(Barring, TellsHomeFromVisitedAccessPoints) {
  Network network("", "local: {local_breakout: true}");
  const auto barred = [&](const std::string& apn, const std::string& imsi, int mask) {
    return network.Ask("apn: '" + apn + "'",
                       absl::StrFormat("%s subscription {operator_determined_barring: %d}", imsi,
                                       mask)) == "reject #8";
  };
  EXPECT_TRUE(barred("nowhere", "", 1));
  EXPECT_FALSE(barred("internet", "", 0x1FE));
  EXPECT_TRUE(barred("internet", kVisitor, 2));
  EXPECT_FALSE(barred("local", kVisitor, 2));
  EXPECT_FALSE(barred("internet", kVisitor, 4));
  EXPECT_TRUE(barred("local", kVisitor, 4));
}

TEST(Apn, IsResolvedAndCheckedAgainstTheSubscription) {
  Network network("", "nb: {rats: [nb_iot]}");
  EXPECT_EQ(network.Decide(Typed("apn: 'IMS.mnc001.mcc001.gprs'")).apn(), "ims");
  EXPECT_EQ(network.Decide(Typed("", "subscription {default_apn: 'IMS'}")).apn(), "ims");
  EXPECT_EQ(network.Ask("apn: 'ims'", "subscription {apns {apn: 'IMS'}}"), "accept IPv4");
  EXPECT_EQ(network.Ask("apn: 'ims'", "subscription {apns {apn: '*'}}"), "accept IPv4");
  EXPECT_EQ(
      network.Ask("apn: 'ims'",
                  "subscription {apns {apn: '*'} apns {apn: 'ims' pdn_types: PDN_TYPE_IPV6}}"),
      "reject #51");
  EXPECT_EQ(network.Ask("apn: 'nowhere'", "subscription {apns {apn: 'ims'}}"), "reject #27");
  EXPECT_EQ(network.Ask("apn: 'nb'", "access {rat: RAT_NB_IOT}"), "accept IPv4");

  const v1::DecideResponse unknown_rat = network.Decide(Typed("apn: 'nb'"));
  EXPECT_EQ(Summary(unknown_rat), "accept IPv4");
  EXPECT_EQ(unknown_rat.warnings_size(), 1);
}

TEST(Apn, TheWildcardTakesAnyNameButNotAMissingOne) {
  Network network(Load("apns: {'*': {}}"));
  EXPECT_EQ(network.Ask("apn: 'anything'"), "accept IPv4");
  EXPECT_EQ(network.Ask(""), "reject #27");
  EXPECT_EQ(network.Ask("apn: '*'"), "reject #27");
  EXPECT_EQ(Network().Decide(Typed("", "subscription {default_apn: '*'}")).apn(), "internet");
}

TEST(Apn, TheWildcardStandsForAnUnlistedEmergencyApnToo) {
  Network network(Load("emergency_apn: sos\napns: {'*': {pdn_types: [ipv4]}}"));
  EXPECT_EQ(network.Send(kEmergencyRequest), "accept IPv4 #50");
}

TEST(Apn, IsReplacedForChosenSubscribers) {
  Network network(R"(
apn_replacements:
  - {name: renamed, when: {apn: old}, apn: ims}
  - {name: forgive, when: {roaming: false}, only_if_unknown: true}
)");
  EXPECT_EQ(network.Decide(Typed("apn: 'OLD'")).apn(), "ims");
  EXPECT_EQ(network.Decide(Typed("apn: 'typo'")).apn(), "internet");
  EXPECT_EQ(network.Decide(Typed("apn: 'ims'")).apn(), "ims");
  EXPECT_EQ(network.Ask("apn: 'typo'", kVisitor), "reject #27");
}

TEST(Rules, EachKeyMatchesWhatItNamesAndNothingElse) {
  // None of the conditions holds for the plain request.
  const std::vector<std::pair<std::string, v1::DecideRequest>> matches = {
      {"apn: 'i*s'", Typed("apn: 'IMS'")},
      {"imsi: '001019999999999'", Typed("", "imsi: '001019999999999'")},
      {"imsi_prefix: ['0010177']", Typed("", "imsi: '001017700000001'")},
      {"imsi_range: 001010000000002-001010000000009", Typed("", "imsi: '001010000000009'")},
      {"imei_tac: '35209900'", Typed("", "imei: '352099001761481'")},
      {"home_plmn: 310-410", Typed("", "imsi: '310410000000001'")},
      {"serving_plmn: 001-02", Typed("", "access {serving_plmn: '00102'}")},
      {"roaming: true", Typed("", kVisitor)},
      {"rat: [lte_m, nb_iot]", Typed("", "access {rat: RAT_NB_IOT}")},
      {"tracking_area: 0", Typed("", "access {tracking_area_code: 0}")},
      {"pdn_type: ipv6", Typed("pdn_type: PDN_TYPE_IPV6")},
      {"request_type: handover", Typed("request_type: REQUEST_TYPE_HANDOVER")},
      {"procedure: bearer_resource_allocation",
       Pdu(kAllocationRequest, "connections {default_bearer_id: 5}")},
      {"in_attach: true", Pdu(kAttachRequest)},
      {"low_priority: true", Pdu(kPdnRequest)},
      {"establishment_cause: mo_data",
       Typed("", "access {establishment_cause: ESTABLISHMENT_CAUSE_MO_DATA}")},
      {"ue_release: [8, 9]", Typed("", "access {ue_release: 9}")},
  };
  for (const auto& [when, request] : matches) {
    Network network("rules: [{name: mine, when: {" + when + "}, reject: 31}]");
    EXPECT_EQ(network.Decide(request).decided_by(), "mine") << when;
    EXPECT_EQ(network.Ask(""), "accept IPv4") << when;
  }
}

TEST(Rules, RoamingFollowsMncsOfEitherLength) {
  Network network(
      Load("home_plmns: [310-410, 262-01]\napns: {a: {}}\n"
           "rules: [{name: visitors, when: {roaming: true}, reject: 31}]"));
  EXPECT_EQ(network.Ask("apn: 'a'", "imsi: '310410000000001'"), "accept IPv4");
  EXPECT_EQ(network.Ask("apn: 'a'", "imsi: '262019000000001'"), "accept IPv4");
  EXPECT_EQ(network.Ask("apn: 'a'", "imsi: '310411000000001'"), "reject #31");
}

TEST(Rules, TheFirstMatchDecidesAndAnAcceptEndsOnlyTheRules) {
  Network network(R"(
rules:
  - {name: staff, when: {roaming: false, apn: ims}, accept: true}
  - {name: closed, when: {apn: [ims, internet]}, reject: 34, back_off: 1h}
)");
  EXPECT_EQ(network.Decide(Typed("apn: 'ims'")).decided_by(), "staff");
  EXPECT_EQ(network.Ask("apn: 'ims'", kVisitor), "reject #34 1h");
  const v1::DecideResponse later_step =
      network.Decide(Typed("apn: 'ims' pdn_type: PDN_TYPE_NON_IP"));
  EXPECT_EQ(Summary(later_step), "reject #57");
  EXPECT_EQ(later_step.decided_by(), "pdn_type");
}

TEST(Rules, NoneGivesAModification26) {
  Network network("rules: [{name: full, when: {apn: internet}, reject: 26, back_off: 5m}]");
  const std::string connected = "connections {default_bearer_id: 5 dedicated_bearer_ids: 6}";
  EXPECT_EQ(network.Send(kAllocationRequest, connected), "reject #26 5m");
  EXPECT_EQ(network.Send(kModificationRequest, connected), "accept");
  EXPECT_EQ(network.Send(kDisconnectRequest, connected + "connections {}"), "accept");
}

TEST(Checks, NoneIsRemappedTo26ForAModification) {
  Network network("check_causes: {unsupported_qci: 26}", "few: {qcis: [5]}");
  const std::string connected =
      "connections {apn: 'few' default_bearer_id: 5 dedicated_bearer_ids: 6}";
  EXPECT_EQ(network.Send(kAllocationRequest, connected), "reject #26");
  EXPECT_EQ(network.Send(kModificationRequest, connected), "reject #59");
}

TEST(Checks, AreAllInTheManualWithAStarIfTheyCanBeRemapped) {
  const std::string page = ReadFile("docs/decisions.md");
  for (const policy::CheckInfo& check : policy::AllChecks()) {
    const std::string name = absl::StrFormat("`%s`", check.name);
    EXPECT_NE(page.find(name), std::string::npos) << name;
    EXPECT_EQ(page.find(name + " *") != std::string::npos, check.remappable) << name;
  }
}

TEST(PdnType, FollowsWhatPolicyAndSubscriptionBothAllow) {
  struct Row {
    std::string apn, subscribed, requested, answer;
  };
  const std::string single = ", single_address_bearers: true";
  const std::vector<Row> rows = {
      {"[ipv6]", "", "IPV4", "reject #51"},
      {"[ipv4]", "", "IPV6", "reject #50"},
      {"[ipv4]", "", "IPV4V6", "accept IPv4 #50"},
      {"[ipv6]", "", "IPV4V6", "accept IPv6 #51"},
      {"[ipv4]", "", "IPV4", "accept IPv4"},
      {"[ipv6]", "", "IPV6", "accept IPv6"},
      {"[ipv4v6]", "", "IPV4", "accept IPv4"},
      {"[ipv4v6]", "", "IPV6", "accept IPv6"},
      {"[ipv4v6]", "", "IPV4V6", "accept IPv4v6"},
      {"[ipv6, ipv4]" + single, "", "IPV4V6", "accept IPv6 #52"},
      {"[ipv4]" + single, "", "IPV4V6", "accept IPv4 #52"},
      {"[ipv6]" + single, "", "IPV4V6", "accept IPv6 #52"},
      {"[ipv4v6]" + single, "", "IPV6", "accept IPv6"},
      {"[ipv4v6]" + single, "IPV6", "IPV4V6", "accept IPv6 #51"},
      {"[ipv4v6]", "IPV4", "IPV4V6", "accept IPv4 #50"},
      {"[ipv4v6]", "IPV4V6", "IPV6", "accept IPv6"},
      {"[ipv4]", "IPV6", "IPV4V6", "reject #33"},
      {"[ipv4v6]", "", "ETHERNET", "reject #57"},
      {"[ipv4]", "", "NON_IP", "reject #50"},
      {"[ipv4, non_ip]", "", "NON_IP", "accept non-IP"},
      {"[non_ip]", "", "IPV4V6", "reject #58"},
      {"[ethernet]", "", "NON_IP", "reject #61"},
  };
  for (const auto& [apn, subscribed, requested, answer] : rows) {
    const std::string subscription =
        subscribed.empty()
            ? ""
            : "subscription {apns {apn: 'a' pdn_types: PDN_TYPE_" + subscribed + "}}";
    EXPECT_EQ(Network("", "a: {pdn_types: " + apn + "}")
                  .Ask("apn: 'a' pdn_type: PDN_TYPE_" + requested, subscription),
              answer)
        << apn << " " << subscribed << " " << requested;
  }
}

std::string ConnectedTo(const std::string& apn, const std::string& more = "") {
  return "connections {apn: '" + apn + "' pdn_type: PDN_TYPE_IPV4 default_bearer_id: 5 " + more +
         "}";
}

TEST(Connections, ADuplicateIsRejectedReplacedOrAllowed) {
  Network network("max_bearers_by_rat: {nb_iot: 1}",
                  "new: {duplicates: replace}, many: {duplicates: allow}, v4: {pdn_types: [ipv4]}");
  EXPECT_EQ(network.Ask("", ConnectedTo("Internet")), "reject #55");
  EXPECT_EQ(network.Ask("pdn_type: PDN_TYPE_IPV6", ConnectedTo("internet")), "accept IPv6");
  EXPECT_EQ(network.Ask("apn: 'v4' pdn_type: PDN_TYPE_IPV4V6", ConnectedTo("v4")), "reject #55");
  EXPECT_EQ(network.Ask("apn: 'many'", ConnectedTo("many")), "accept IPv4");

  const std::string narrow = "access {rat: RAT_NB_IOT}";
  EXPECT_EQ(network.Ask("apn: 'many'", ConnectedTo("many") + narrow), "reject #65");
  // What is replaced counts towards no limit.
  EXPECT_EQ(network.Decide(Typed("apn: 'new'", ConnectedTo("new", "apn_restriction: 4") + narrow))
                .replaces_bearer_id(),
            5);
}

TEST(Connections, TheEleventhBearerIsTheLast) {
  EXPECT_EQ(Network().Ask("", ConnectedTo("ims", "dedicated_bearer_ids: [6,7,8,9,10,11,12,13,14]")),
            "accept IPv4");
}

TEST(Connections, ApnRestrictionFollowsTs29274) {
  // By the strictest value so far, the values that a new APN may have.
  const std::vector<std::string> allowed = {"01234", "0123", "012", "01", ""};
  for (int wanted = 0; wanted <= 4; ++wanted) {
    Network network("", absl::StrFormat("a: {apn_restriction: %d}", wanted));
    for (int present = 0; present <= 4; ++present) {
      const bool fits = allowed[present].find(std::to_string(wanted)) != std::string::npos;
      EXPECT_EQ(network.Ask("apn: 'a'",
                            ConnectedTo("ims", absl::StrFormat("apn_restriction: %d", present))),
                fits ? "accept IPv4" : "reject #112")
          << present << " " << wanted;
    }
  }
}

TEST(Connections, AUeMayGiveUpWhatItCouldNoLongerGet) {
  Network network;
  const std::string barred = ConnectedTo("gone", "dedicated_bearer_ids: 6") +
                             "subscription {operator_determined_barring: 1}";
  EXPECT_EQ(network.Send(kModificationRequest, barred), "reject #8");
  EXPECT_EQ(network.Send(kReleasingModification, barred), "accept");
  // A cause does not make a request for more a release.
  EXPECT_EQ(network.Send(std::string(kModificationRequest) + "58 24", barred), "reject #8");
  EXPECT_EQ(network.Send(kDisconnectRequest, barred + "connections {default_bearer_id: 7}"),
            "accept");
  // 6.5.2.4.
  EXPECT_EQ(network.Send(kDisconnectRequest, barred + "access {registration_without_pdn: true}"),
            "accept");
}

}  // namespace
}  // namespace esm::test
