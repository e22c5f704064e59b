// What people commonly write, and what loads but cannot be meant.
#include <string>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "policy/yaml/text.h"
#include "policy/yaml/values.h"
#include "tests/policy/file/policies.h"

namespace esm::policy {
namespace {

using testing::HasSubstr;
using testing::StartsWith;

std::string WithRule(const std::string& when) {
  return kApns + "rules: [{name: r, reject: 31, when: {" + when + "}}]\n";
}

Condition When(const std::string& when) { return Load(WithRule(when))->rules.entries().at(0).when; }

TEST(Spellings, OfValues) {
  for (const char* rate : {"120 per minute", "2 Per Second", "2 req/s", "2 rps", "7200 an hour"}) {
    EXPECT_EQ(ParseRate(rate).value_or(0), 2) << rate;
  }
  for (const char* wrong : {"2 per", "2 s", "2 as", "2 rps/s", "1,000/s"}) {
    EXPECT_FALSE(ParseRate(wrong).ok()) << wrong;
  }
  EXPECT_EQ(ParseDuration("1w2d").value(), absl::Hours(9 * 24));
  EXPECT_EQ(ParseMccMnc("310 / 026").value(), Digits("310026"));
  EXPECT_FALSE(ParseMccMnc("31/026").ok());
  EXPECT_EQ(ParseWholeImsi("IMSI-001010000000007").value(), Digits("001010000000007"));
  EXPECT_EQ(ParseImsiRange("imsi-001010000000001-imsi-001010000000009").value().last,
            Digits("001010000000009"));
}

TEST(Spellings, OfRats) {
  EXPECT_TRUE(When("rat: Cat-M1").Matches({.rat = v1::RAT_LTE_M}));
  EXPECT_TRUE(When("rat: LTE").Matches({.rat = v1::RAT_WB_EUTRAN}));
  EXPECT_FALSE(When("rat: LTE").Matches({.rat = v1::RAT_LTE_M}));
  EXPECT_THAT(Diagnostics(WithRule("pdn_type: LTE")), HasSubstr("unknown value \"LTE\""));
}

TEST(Spellings, OfDays) {
  const auto open_days = [](const std::string& days) {
    const Condition when = When("time: {days: " + days + "}");
    std::string open;
    // 1 January 2024 was a Monday.
    for (int day = 1; day <= 7; ++day) {
      const absl::Time noon =
          absl::FromCivil(absl::CivilHour(2024, 1, day, 12), absl::UTCTimeZone());
      if (when.Matches({.time = noon})) open += std::to_string(day);
    }
    return open;
  };
  EXPECT_EQ(open_days("mon-fri"), "12345");
  EXPECT_EQ(open_days("[Saturday to Monday, wed]"), "1367");
  EXPECT_THAT(Diagnostics(WithRule("time: {days: mon-fir}")), HasSubstr("\"mon-fir\""));
}

TEST(Spellings, OfTrackingAreaRanges) {
  const Condition when = When("tracking_area: [100-199, 0xfff0..0xffff]");
  for (const uint32_t code : {100, 150, 199, 65520, 65535}) {
    EXPECT_TRUE(when.Matches({.tracking_area = code})) << code;
  }
  for (const uint32_t code : {99, 200, 65519}) {
    EXPECT_FALSE(when.Matches({.tracking_area = code})) << code;
  }
  EXPECT_THAT(Diagnostics(WithRule("tracking_area: 9-1")), HasSubstr("ends before it starts"));
  EXPECT_THAT(Diagnostics(WithRule("tracking_area: 1-65536")), HasSubstr("from 0 to 65535"));
}

TEST(Slips, AnApnThatNoUeCanSend) {
  for (const std::string& apn : {std::string("a..b"), std::string("iot."), std::string(".iot"),
                                 std::string("http://web"), std::string(64, 'a')}) {
    for (const std::string& policy :
         {"apns: {'" + apn + "': }", "apns: {'*': }\ndefault_apn: " + apn,
          "apns: {'*': }\nlists: {l: ['" + apn +
              "']}\nrules: {name: r, reject: 31, when: {apn: $l}}",
          "apns: {'*': }\napn_replacements: {name: r, apn: '" + apn + "'}"}) {
      EXPECT_THAT(Diagnostics(policy), HasSubstr("warning: no UE can send")) << policy;
    }
  }
  EXPECT_EQ(Diagnostics("apns: {'*': , m2m_1.a-b.mnc001.mcc001.gprs: }\n"
                        "rules: {name: r, reject: 31, when: {apn: '*.iot'}}"),
            "");
}

TEST(Slips, ANumberWithTwoMeanings) {
  EXPECT_THAT(Diagnostics("apns: {a: {capacity: 2.500/min}}"),
              HasSubstr("is read as 2.5/min; if the dot parts the thousands, write 2500/min"));
  EXPECT_THAT(Diagnostics(kApns + "causes: {26: {back_off: 2.000s}}"), HasSubstr("write 2000s"));
  EXPECT_EQ(Diagnostics("apns: {a: {capacity: 0.125/s}, b: {capacity: 2.5/s}}"), "");
  EXPECT_THAT(Diagnostics(WithRule("tracking_area: [1, 5-0100]")),
              HasSubstr("is read as 100, but traces show the code in hex, where it is 256"));
  EXPECT_EQ(Diagnostics(WithRule("tracking_area: [0, 0007, 0x0010, 100]")), "");
}

TEST(Slips, NoEmergencyApnUnlessItIsAcknowledged) {
  EXPECT_THAT(ParsePolicy(kApns).diagnostics.at(0).message, StartsWith("there is no \"emergency"));
  EXPECT_TRUE(ParsePolicy(kApns + "emergency_apn: ims").diagnostics.empty());
  EXPECT_TRUE(ParsePolicy(kApns + "acknowledge: no_emergency_apn").diagnostics.empty());
}

TEST(Slips, ANameThatCannotBeSeenWhole) {
  EXPECT_THAT(Diagnostics(kApns + R"(rules: {name: "x\u0085\u2067y", reject: 31})"),
              HasSubstr(R"(warning: the name "x\u0085\u2067y" has)"));
  EXPECT_EQ(Diagnostics(kApns + "rules: {name: Zähler gesperrt, reject: 31}"), "");
}

TEST(Printable, EscapesOnlyWhatCannotBeSeen) {
  EXPECT_EQ(Printable("é 電 \x1b[2J\xff\xc0\x80\u200b\U000E0041"),
            R"(é 電 \x1b[2J\xff\xc0\x80\u200b\U000e0041)");
  EXPECT_EQ(Printable("می\u200cرود a\u200cb"), "می\u200cرود a\\u200cb");
  EXPECT_EQ(ShowName(" a b "), R"(\x20a b\x20)");
}

}  // namespace
}  // namespace esm::policy
