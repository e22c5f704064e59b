// What each key means, however it is typed or saved.
#include "policy/file/load.h"

#include <string>
#include <vector>

#include "absl/strings/str_replace.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/policy/file/policies.h"
#include "tests/support/support.h"

namespace esm::policy {
namespace {

using absl::Hours;
using absl::Minutes;
using absl::Seconds;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using enum nas::Cause;
using enum nas::PdnType;

DurationRange Exactly(absl::Duration duration) { return {duration, duration}; }

std::string CoreText() { return test::ReadFile("tests/policy/file/core.yaml"); }

void ExpectCore(const Policy& policy) {
  EXPECT_EQ(policy.release, Release::k16);
  EXPECT_THAT(policy.home_plmns, ElementsAre(Digits("00101")));
  EXPECT_EQ(policy.default_apn, "internet");
  EXPECT_EQ(policy.emergency_apn, "sos");
  EXPECT_THAT(policy.apns.at("internet").pdn_types, ElementsAre(kIpv4, kIpv6));
  EXPECT_TRUE(policy.apns.at("legacy").single_address_bearers);
  const Apn& meters = policy.apns.at("meters.iot");
  EXPECT_THAT(meters.pdn_types, ElementsAre(kIpv4, kNonIp));
  EXPECT_EQ(meters.rats, (EnumSet{v1::RAT_NB_IOT, v1::RAT_LTE_M}));
  EXPECT_EQ(meters.capacity->per_second, 200);

  ASSERT_EQ(policy.rules.entries().size(), 2);
  const Rule& window = policy.rules.entries()[0];
  EXPECT_EQ(window.reject, kInsufficientResources);
  EXPECT_THAT(window.ies.back_off.steps, ElementsAre(Exactly(Minutes(5))));
  EXPECT_TRUE(window.when.Matches(
      {.apn = "meters.iot", .imsi = Digits("001017700000001"), .low_priority = true}));
  EXPECT_EQ(policy.rules.entries()[1].ies.re_attempt, (nas::ReAttempt{true, false}));
  EXPECT_THAT(policy.causes.at(kInsufficientResources).back_off.steps,
              ElementsAre(DurationRange{Minutes(1), Minutes(10)}));
  EXPECT_THAT(policy.causes.at(kOperatorDeterminedBarring).back_off.steps,
              ElementsAre(Exactly(absl::InfiniteDuration())));
}

// Of ASCII text.
std::string Widen(const std::string& text, size_t width, bool big_endian) {
  std::string wide(text.size() * width, '\0');
  for (size_t i = 0; i < text.size(); ++i) wide[i * width + (big_endian ? width - 1 : 0)] = text[i];
  return wide;
}

TEST(Load, ReadsTheCoreKeys) { ExpectCore(*Load(CoreText())); }

TEST(Load, ReadsAFileHoweverItWasSaved) {
  const std::string text = CoreText();
  const std::string crlf = absl::StrReplaceAll(text, {{"\n", "\r\n"}});
  for (const std::string& saved :
       {"\xEF\xBB\xBF" + text, crlf, absl::StrReplaceAll(text, {{"\n", "\r"}}),
        "\xFF\xFE" + Widen(crlf, 2, false), "\xFE\xFF" + Widen(text, 2, true),
        Widen(text, 2, false), Widen(text, 4, true), Widen(text, 4, false),
        "# G\xE9r\xE9 par l'\xE9quipe\n" + text, absl::StrReplaceAll(text, {{": ", ":\u00A0"}}),
        crlf + "\x1A", "---\n" + text + "---\n"}) {
    SCOPED_TRACE(test::ToHex(saved.substr(0, 12)));
    ExpectCore(*Load(saved));
  }
}

TEST(Load, ReadsValuesHoweverTheyWereTyped) {
  for (const auto& [clean, typed] : std::vector<std::pair<std::string, std::string>>{
           {"ipv4", "IPv4"},
           {"non_ip", "Non-IP"},
           {"nb_iot, lte_m", "NB-IoT, RAT_LTE_M"},
           {"meters.iot", "METERS.IoT.mnc001.mcc001.gprs"},
           {"5m", "5 min"},
           {"5m", "300s"},
           {"5m", "4m 60 Seconds"},
           {"200/s", "12000 / min"},
           {"true", "Yes"},
           {"reject: 26", "reject: 26.0"},
           {"reject: 26", "reject: \"#26\""},
           {"reject: 26", "reject: Insufficient resources"},
           {"  26: {", "  ESM_CAUSE_INSUFFICIENT_RESOURCES: {"},
           {"[\"0010177\"]", "0010177"},
           {"[001-01]", "00101"},
       }) {
    SCOPED_TRACE(typed);
    ASSERT_THAT(CoreText(), HasSubstr(clean));
    ExpectCore(*Load(absl::StrReplaceAll(CoreText(), {{clean, typed}})));
  }
}

TEST(Load, ReadsJson) {
  const auto policy = Load(
      "{\n\t\"$schema\":\"policy.schema.json\",\n\t\"apns\":{\"a\\u002eb\":{\"pdn_types\":["
      "\"ipv6\"]}},"
      "\"causes\":{\"27\":{\"back_off\":\"1h30m\"}}}");
  EXPECT_THAT(policy->apns.at("a.b").pdn_types, ElementsAre(kIpv6));
  EXPECT_THAT(policy->causes.at(kMissingOrUnknownApn).back_off.steps,
              ElementsAre(Exactly(Minutes(90))));
}

TEST(Load, ReadsTheEscapesOfJson) {
  const auto policy = Load(kApns + R"(rules: {"name": "\u00e9\ud83d\ude00\\ud83d", "reject": 31})");
  EXPECT_EQ(policy->rules.entries().at(0).name, "\u00E9\U0001F600\\ud83d");
}

TEST(Load, ExpandsAnchorsAndMergeKeys) {
  const auto policy = Load(R"(
x-iot: &iot {pdn_types: [non_ip], apn_restriction: 1}
x-home: &home {apn_restriction: 2, local_breakout: true}
apns:
  a: *iot
  b: {pdn_types: [ipv6], <<: [*iot, *home]}
)");
  EXPECT_THAT(policy->apns.at("a").pdn_types, ElementsAre(kNonIp));
  EXPECT_THAT(policy->apns.at("b").pdn_types, ElementsAre(kIpv6));
  EXPECT_EQ(policy->apns.at("b").apn_restriction, 1);
  EXPECT_TRUE(policy->apns.at("b").local_breakout);
}

TEST(Load, ReadsTheKeysOfAnApn) {
  const Apn apn = Load(R"(
apns:
  "*": {pdn_types: [ipv6, ipv4v6], duplicates: replace, qcis: [1, 09], capacity: 90/min,
        reserve: 20%, paced_back_off: {max: 1h}, follow_gateway_back_off: true}
)")
                      ->apns.at("*");
  EXPECT_THAT(apn.pdn_types, ElementsAre(kIpv6, kIpv4));
  EXPECT_EQ(apn.duplicates, Duplicates::kReplace);
  EXPECT_THAT(apn.qcis, ElementsAre(1, 9));
  EXPECT_EQ(apn.capacity->name, "apn/*");
  EXPECT_EQ(apn.capacity->per_second, 1.5);
  EXPECT_EQ(apn.capacity->reserve, 0.2);
  EXPECT_EQ(apn.capacity->paced_back_off, (DurationRange{Seconds(2), Hours(1)}));
  EXPECT_TRUE(apn.follow_gateway_back_off);
}

TEST(Load, ReadsTheKeysOfTheNetwork) {
  const auto policy = Load(kApns + R"(
release: 18
max_bearers: 8
max_bearers_by_rat: {NB-IoT: 2}
gtpv2_causes: {73: 34}
check_causes: {unknown_apn: 33}
mobility: {back_off: 186m}
apn_replacements: [{name: r, when: {apn: old}, apn: IMS, only_if_unknown: true}]
rules: [{name: group, capacity: 5/s}]
)");
  EXPECT_EQ(policy->release, Release::k18);
  EXPECT_EQ(policy->max_bearers, 8);
  EXPECT_EQ(policy->max_bearers_by_rat.at(v1::RAT_NB_IOT), 2);
  EXPECT_EQ(policy->gtpv2_causes.at(73), kServiceOptionOutOfOrder);
  EXPECT_EQ(policy->check_causes.at(Check::kUnknownApn), kServiceOptionNotSubscribed);
  EXPECT_EQ(policy->mobility_back_off, Exactly(Minutes(186)));
  const ApnReplacement& replacement = policy->apn_replacements.entries().at(0);
  EXPECT_EQ(replacement.apn, "ims");
  EXPECT_TRUE(replacement.only_if_unknown);
  EXPECT_FALSE(replacement.when.Matches({.apn = "new"}));
  const Rule& group = policy->rules.entries().at(0);
  EXPECT_EQ(group.reject, std::nullopt);
  EXPECT_EQ(group.capacity->name, "rule/group");
}

TEST(Load, GivesARuleEachIeOfItsCauseUnlessItNamesItsOwn) {
  const auto policy = Load(kApns + R"(
causes: {27: {back_off: 12m, re_attempt: {other_rats: false}}}
rules:
  - {name: both, reject: 27}
  - {name: own-timer, reject: 27, back_off: {steps: [0s, {min: 1m, max: 2m}], reset_after: 2d}}
  - {name: own-indicator, reject: 27, re_attempt: {}}
  - {name: no-indicator, reject: 27, re_attempt: none}
  - {name: no-timer, reject: 27, back_off: none}
)");
  const std::vector<Rule>& rules = policy->rules.entries();
  for (const int i : {0, 2, 3}) {
    EXPECT_THAT(rules[i].ies.back_off.steps, ElementsAre(Exactly(Minutes(12))));
  }
  for (const int i : {0, 1}) EXPECT_EQ(rules[i].ies.re_attempt, (nas::ReAttempt{false, true}));
  EXPECT_THAT(rules[1].ies.back_off.steps,
              ElementsAre(Exactly(Seconds(0)), DurationRange{Minutes(1), Minutes(2)}));
  EXPECT_EQ(rules[1].ies.back_off.reset_after, Hours(48));
  EXPECT_EQ(rules[2].ies.re_attempt, (nas::ReAttempt{true, true}));
  EXPECT_THAT(rules[4].ies.back_off.steps, IsEmpty());
  for (const int i : {3, 4}) EXPECT_EQ(rules[i].ies.re_attempt, std::nullopt);
}

TEST(Load, ReadsEachKeyOfAWhen) {
  // A Monday.
  const absl::Time noon = absl::FromCivil(absl::CivilHour(2030, 1, 7, 12), absl::UTCTimeZone());
  const Facts facts = {.apn = "meters.iot",
                       .imsi = Digits("001010000000500"),
                       .imei_tac = Digits("01234567"),
                       .serving_plmn = Digits("999001"),
                       .rat = v1::RAT_LTE_M,
                       .tracking_area = 26,
                       .pdn_type = kIpv6,
                       .request_type = nas::RequestType::kHandover,
                       .in_attach = true,
                       .establishment_cause = v1::ESTABLISHMENT_CAUSE_MO_DATA,
                       .ue_release = 13,
                       .time = noon};
  const auto matches = [&](const std::string& key, const std::string& value) {
    return Load(kApns + "rules: [{name: r, accept: true, when: {" + key + ": " + value + "}}]")
        ->rules.entries()[0]
        .when.Matches(facts);
  };
  for (const auto& [key, hit, miss] : std::vector<std::array<std::string, 3>>{
           {"apn", "[ims, \"*.IOT\"]", "\"*.io\""},
           {"imsi", "001 01 0000000500", "00101000000050"},
           {"imsi_prefix", "0010", "010"},
           {"imsi_range", "001010000000000-001010000000500", "001010000000501..001010000000999"},
           {"imei_tac", "01234567", "01234568"},
           {"home_plmn", "001-01", "001-001"},
           {"serving_plmn", "999-001", "999-00"},
           {"roaming", "false", "true"},
           {"rat", "lte_m", "nb_iot"},
           {"tracking_area", "0x1A", "032"},
           {"pdn_type", "ipv6", "ipv4v6"},
           {"request_type", "handover", "initial"},
           {"procedure", "pdn_connectivity", "pdn_disconnect"},
           {"in_attach", "true", "false"},
           {"low_priority", "false", "true"},
           {"establishment_cause", "mo-Data", "mo_signalling"},
           {"ue_release", "[12, 13]", "14"},
           {"time", "{days: [mon]}", "{days: [sun, tue]}"},
           {"time", "{from: 21:00, to: 21:01, zone: Asia/Tokyo}", "{from: 21:00, to: 24:00}"},
           {"time", "{start: 2030-01-07T13:00:00+01:00}", "{start: 2030-01-07T12:00:01Z}"},
           {"time", "{end: 2030-01-08}", "{end: 2030-01-07 13:00, zone: Europe/Paris}"},
       }) {
    EXPECT_TRUE(matches(key, hit)) << key << ": " << hit;
    EXPECT_FALSE(matches(key, miss)) << key << ": " << miss;
  }
}

TEST(Load, TakesASectionWithEverythingCommentedOutAsEmpty) {
  EXPECT_EQ(Diagnostics(kApns + "rules:\n#  - name: old\ncauses:\nlists:\n"), "");
}

TEST(Load, NamesAVersionAsSha256sumWould) {
  const std::string path = "tests/policy/file/core.yaml";
  EXPECT_EQ(LoadPolicy(path).policy->version,
            test::RunProgram({"sha256sum", path}).out.substr(0, 12));
}

}  // namespace
}  // namespace esm::policy
