// The whole ATTACH REJECT (5.5.1.2.5), and what a UE makes of it (5.5.1.2.6).
#include <map>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "gmock/gmock.h"
#include "tests/policy/decision/network.h"
#include "tests/support/support.h"
#include "tests/support/tshark.h"

namespace esm::test {
namespace {

using testing::Contains;
using testing::HasSubstr;

constexpr char kAttachAround[] = "07 41 71 08 0910101032547698 02 E0E0 ";
constexpr char kBarred[] = "subscription {operator_determined_barring: 1} ";
constexpr char kNbIot[] = "access {rat: RAT_NB_IOT} ";

v1::DecideResponse Attach(Network& network, const std::string& message,
                          const std::string& context = "") {
  return network.Decide(Typed("in_attach: true " + message, context));
}

v1::DecideResponse AttachAround(Network& network, const std::string& container,
                                const std::string& context = "") {
  return network.Decide(Pdu(kAttachAround + container, context));
}

TEST(Attach, T3402IsTheTimerRoundedDownWithin10SecondsAnd12Minutes) {
  // The values of GPRS timer 2 are 2 s to 62 s, and then whole minutes (TS 24.008 10.5.7.3).
  const std::map<std::string, std::optional<int>> t3402 = {
      {"2s", 10},   {"30s", 30},  {"62s", 62}, {"90s", 62},         {"150s", 120}, {"12m", 720},
      {"13m", 720}, {"70h", 720}, {"0s", {}},  {"deactivated", {}}, {"none", {}}};
  std::vector<std::string> messages;
  for (const auto& [timer, seconds] : t3402) {
    Network network(absl::StrFormat("causes: {27: {back_off: %s}}", timer));
    const v1::DecideResponse answer = Attach(network, "apn: 'nowhere'");
    EXPECT_EQ(answer.has_t3402(), seconds.has_value()) << timer;
    EXPECT_EQ(answer.t3402().duration().seconds(), seconds.value_or(0)) << timer;
    messages.push_back(answer.emm_message());
  }
  auto expected = t3402.begin();
  for (const Dissection& dissection : Dissect(messages)) {
    EXPECT_EQ(dissection.t3402_seconds, expected++->second) << dissection;
    EXPECT_EQ(dissection.emm_cause, 19);
    EXPECT_EQ(dissection.esm_cause, 27);
    EXPECT_FALSE(dissection.faulty);
  }
}

TEST(Attach, TsharkReadsEveryFormOfReject) {
  Network network(
      "mobility: {back_off: 20m, t3402: 4m}\n"
      "causes: {8: {back_off: 1h}, 29: {back_off: 1h, emm_cause: 15}}");
  const auto bare = [](int cause) { return Dissection{.emm_type = 0x44, .emm_cause = cause}; };
  Dissection congestion = bare(22);
  congestion.timer_seconds = 1200;
  Dissection broken = bare(96);
  broken.t3402_seconds = 240;
  const Dissection barred{0xD1, 1, 8, 3600, {}, {}, 0x44, 19, 240};
  const std::vector<std::pair<v1::DecideResponse, Dissection>> rows = {
      {Attach(network, "", kBarred), barred},
      {Attach(network, "", std::string(kBarred) + kNbIot), congestion},
      {Attach(network, "", "failure {gtpv2_cause: 92}"), bare(15)},
      {AttachAround(network, "0003 0200DC", kBarred), bare(15)},
      {AttachAround(network, "0003 0200DC", std::string(kBarred) + kNbIot), congestion},
      {AttachAround(network, "0000"), broken}};
  std::vector<std::string> messages;
  for (const auto& [answer, expected] : rows) {
    EXPECT_EQ(answer.verdict(), v1::VERDICT_REJECT);
    EXPECT_EQ(answer.emm_cause(), expected.emm_cause);
    messages.push_back(answer.emm_message());
  }
  const std::vector<Dissection> dissections = Dissect(messages);
  for (size_t i = 0; i < rows.size(); ++i) EXPECT_EQ(dissections[i], rows[i].second) << i;
}

TEST(Attach, BarringOnNbIotKeepsT3346OutOfTheEsmFields) {
  Network network("mobility: {back_off: 5m}\ncauses: {8: {back_off: 1h}}");
  const v1::DecideResponse answer = Attach(network, "", std::string(kBarred) + kNbIot);
  EXPECT_EQ(ToHex(answer.emm_message()), "0744165f0125");
  EXPECT_EQ(answer.t3346().octet(), 0x25);
  EXPECT_EQ(Summary(answer), "reject #8");
  EXPECT_EQ(ToHex(answer.esm_message()), "0201d108");
  EXPECT_EQ(network.Ask("", std::string(kBarred) + kNbIot), "reject #8 1h");
}

TEST(Attach, AnEmptyOrBrokenContainerGetsAReject) {
  Network network;
  for (const char* container : {"", "0000", "0002 0201", "0009 0201D0", "0003 0701D0",
                                "0003 020199", "0004 0208D205", "0003 0201DA"}) {
    const v1::DecideResponse answer = AttachAround(network, container);
    EXPECT_EQ(Summary(answer), "reject") << container;
    EXPECT_EQ(ToHex(answer.emm_message()), "074460") << container;
  }
  EXPECT_EQ(ToHex(network.Decide(Pdu("02", "in_attach: true")).emm_message()), "074460");
  // A request that can be named is refused by ESM.
  EXPECT_EQ(ToHex(AttachAround(network, "0003 0201D0").emm_message()), "0744137800040201d160");
}

TEST(Attach, ABareMessageCanBeMarkedAsPartOfOne) {
  Network network;
  EXPECT_EQ(ToHex(network.Decide(Pdu("02 01 D0 51", "in_attach: true")).emm_message()),
            "0744137800040201d139");
  EXPECT_EQ(network.Send("52 00 C2", "in_attach: true"), "ignore");
}

TEST(Attach, WithoutPdnIsBarredAndWarnsOfARule) {
  Network network("rules: [{name: lost, when: {imsi: 001010000000002}, reject: 8}]");
  EXPECT_EQ(Summary(AttachAround(network, "0003 0200DC", kBarred)), "reject #8");
  const v1::DecideResponse plain =
      AttachAround(network, "0003 0200DC", "subscription {operator_determined_barring: 6}");
  EXPECT_EQ(Summary(plain), "accept");
  EXPECT_TRUE(plain.warnings().empty());
  const v1::DecideResponse lost = AttachAround(network, "0003 0200DC", "imsi: '001010000000002'");
  EXPECT_EQ(Summary(lost), "accept");
  EXPECT_THAT(lost.warnings(), Contains(HasSubstr("the rule \"lost\"")));
}

TEST(Attach, IsNotRefusedForTheConnectionsThatItReplaces) {
  Network network("max_bearers: 1");
  const std::string old =
      "connections {apn: 'internet' pdn_type: PDN_TYPE_IPV4 default_bearer_id: 5 "
      "apn_restriction: 4} connections {emergency: true default_bearer_id: 6}";
  EXPECT_EQ(network.Ask("", old), "reject #55");
  for (const char* message : {"", "apn: 'ims'", "request_type: REQUEST_TYPE_EMERGENCY"}) {
    EXPECT_EQ(Summary(Attach(network, message, old)), "accept IPv4") << message;
  }
}

TEST(Attach, ThatNamedNoApnNeverGets66) {
  Network network("rules: [{name: no, when: {low_priority: true}, reject: 66, back_off: 1m}]",
                  "nb: {rats: [nb_iot]}");
  const std::string context = "access {rat: RAT_LTE_M} subscription {default_apn: 'nb'}";
  EXPECT_EQ(Summary(Attach(network, "", context)), "reject #27");
  EXPECT_EQ(Summary(Attach(network, "low_priority: true")), "reject #27 1m");
  EXPECT_EQ(Summary(Attach(network, "apn: 'nb'", context)), "reject #66");
  EXPECT_EQ(network.Ask("", context), "reject #66");
}

TEST(Attach, APlainRejectAfterSecurityModeDrawsAWarning) {
  Network network("causes: {27: {back_off: 30s}}");
  v1::DecideRequest request = Typed("in_attach: true", "access {unprotected: true} explain: true");
  EXPECT_TRUE(network.Decide(request).warnings().empty());
  request.set_esm_information_response(FromHex("02 01 DA 28 02 01 78"));
  const v1::DecideResponse answer = network.Decide(request);
  EXPECT_THAT(answer.warnings(), Contains(HasSubstr("TS 24.301 4.4.4.2")));
  EXPECT_FALSE(answer.has_t3402());
  const v1::UeForecast& forecast = answer.explanation().ue_forecast();
  EXPECT_THAT(forecast.summary(), HasSubstr("discards"));
  // T3410, and then T3411.
  EXPECT_EQ(forecast.min_wait().seconds(), 25);
}

TEST(Attach, TheForecastCountsT3402) {
  const auto waits = [](const std::string& policy) {
    Network network(policy + "\ncauses: {27: {back_off: 30s}}");
    const v1::UeForecast forecast =
        Attach(network, "apn: 'nowhere'", "explain: true").explanation().ue_forecast();
    return absl::StrFormat("%d-%d", forecast.min_wait().seconds(), forecast.max_wait().seconds());
  };
  EXPECT_EQ(waits(""), "30-30");
  EXPECT_EQ(waits("mobility: {t3402: none}"), "30-720");
  EXPECT_EQ(waits("mobility: {t3402: 2m}"), "30-120");
}

}  // namespace
}  // namespace esm::test
