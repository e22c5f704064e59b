// What a faulty or doubtful policy is told, and where.
#include <algorithm>
#include <random>
#include <string>
#include <vector>

#include "absl/strings/str_format.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "policy/lint/lint.h"
#include "tests/policy/file/policies.h"

namespace esm::policy {
namespace {

using testing::HasSubstr;
using testing::Not;
using testing::StartsWith;

struct Row {
  std::string text;
  std::string place;
  std::string words;
};

// Each gives exactly one diagnostic.
void ExpectEach(bool loads, const std::string& prelude, const std::vector<Row>& rows) {
  for (const auto& [text, place, words] : rows) {
    SCOPED_TRACE(text.substr(0, 200));
    const std::string said = Diagnostics(prelude + text);
    EXPECT_EQ(ParsePolicy(prelude + text).policy != nullptr, loads);
    EXPECT_EQ(std::count(said.begin(), said.end(), '\n'), 1) << said;
    EXPECT_THAT(said, StartsWith(place + ":"));
    EXPECT_THAT(said, HasSubstr(words));
  }
}

std::string RuleWith(const std::string& keys) { return "rules: [{name: r, " + keys + "}]"; }
std::string When(const std::string& keys) { return RuleWith("accept: true, when: {" + keys + "}"); }

std::string Repeat(const std::string& text, size_t count) {
  std::string repeated;
  for (size_t i = 0; i < count; ++i) repeated += text;
  return repeated;
}

TEST(Errors, OfTheFileAsAWhole) {
  ExpectEach(false, "",
             {{"", "1:1", "empty"},
              {"# only a comment\n", "1:1", "empty"},
              {"{}", "1:1", "empty"},
              {"- a\n", "1:1", "keys and values"},
              {",", "1:1", "not valid YAML"},
              {"\x7F"
               "ELF\x02\x01",
               "1:1", "not a text file"},
              {std::string("\xFF\xFE"
                           "a\0b",
                           5),
               "1:1", "UTF-16LE"},
              {"apns: {a: }\n---\nrelease: 17\n", "3:1", "second YAML document"},
              {"apns:\n\ta: {}\n", "2:3", "not tabs"},
              {"apns: {a: {pdn_types: [ipv4}}\n", "1", "not valid YAML"},
              {"```yaml\napns: {a: }\n```\n", "1:1", "in \"```yaml\""},
              {"rules:\n- reject: 31\n  name: \"a\n- reject: 30\n\n", "3:3", "never closed"},
              {"apns:\n  *: {}\n", "2", "needs quotes"}});
  EXPECT_EQ(LoadPolicy("missing.yaml").diagnostics.at(0).ToString(),
            "missing.yaml:1:1: cannot read the file: No such file or directory");
  EXPECT_THAT(LoadPolicy("tests").diagnostics.at(0).message, HasSubstr("Is a directory"));
}

TEST(Errors, OfKeys) {
  ExpectEach(
      false, kApns,
      {{"relaese: 16", "2:1", "unknown key \"relaese\"; did you mean \"release\"?"},
       {RuleWith("rejct: 31"), "2:19", "did you mean \"reject\"?"},
       {RuleWith("reject: 31, back-off: 5m"), "2:31", "did you mean \"back_off\"?"},
       {"mobility: {timer: 5m}", "2:12", "the choices are \"back_off\""},
       {"release: 16\nrelease: 17", "3:1", "duplicate key \"release\", first given on line 2"},
       {"causes: {31: , \"#31\": }", "2:16", "duplicate key"},
       {"rules: [{reject: 31}]", "2:9", "\"name\" is missing"},
       {"rules:\n  - name: r\n    reject: #27\n", "4:5", "comment"},
       {"rules:\n  - name: r\n    \"reject\" : #27\n", "4:5", "comment"},
       {"rules: [{name: r}]", "2:9", "a rule needs"},
       {RuleWith("reject: 31, accept: true"), "2:9", "cannot have"},
       {RuleWith("accept: false"), "2:27", "only be true"},
       {RuleWith("accept: true, back_off: 5m"), "2:43", "needs a \"reject\""},
       {RuleWith("accept: true, reserve: 5%"), "2:42", "needs a \"capacity\""},
       {RuleWith("reject: 31, when: "), "2:31", "has no value"},
       {"rules: [{name: capacity, reject: 31}]", "2:16", "built-in check"},
       {"rules:\n- {name: r, reject: 31}\n- {name: r, reject: 31}", "4:10", "on line 3"},
       {"check_causes: {pti_in_use: 31}", "2:16", "is fixed"},
       {"check_causes: {unknown_apns: 31}", "2:16", "did you mean \"unknown_apn\"?"}});
  ExpectEach(false, "", {{"apns: {ims: , IMS: }", "1:15", "duplicate key"}});
}

TEST(Errors, OfValues) {
  ExpectEach(false, kApns,
             {{"release: 15", "2:10", "from 16 to 18"},
              {"release: [16]", "2:10", "plain value"},
              {"default_apn: intrenet", "2:14", "did you mean \"internet\"?"},
              {"home_plmns: 1-1", "2:13", "not a PLMN"},
              {"max_bearers: 16", "2:14", "from 1 to 15"},
              {"gtpv2_causes: {18: 31}", "2:16", "from 64 to 255"},
              {RuleWith("reject: 25"), "2:27", "not an ESM cause"},
              {RuleWith("reject: network_falure"), "2:27", "did you mean \"network_failure\"?"},
              {RuleWith("reject: 31, back_off: 300"), "2:41", "has no unit"},
              {RuleWith("reject: 31, back_off: -5m"), "2:41", "not a duration"},
              {RuleWith("reject: 31, back_off: deactivate"), "2:41", "mean \"deactivated\"?"},
              {RuleWith("reject: 31, back_off: {min: 1m}"), "2:41", "both"},
              {RuleWith("reject: 31, back_off: {min: 2m, max: 1m}"), "2:41", "is above"},
              {RuleWith("reject: 31, back_off: {steps: [deactivated, 1m]}"), "2:63", "last step"},
              {RuleWith("capacity: 200"), "2:29", "not a rate"},
              {RuleWith("capacity: 0/s"), "2:29", "not between"},
              {RuleWith("capacity: 1/s, reserve: 0.2"), "2:43", "not a percentage"},
              {"rules: [{name: caf\xE9, reject: 31}]", "2:16", "save the file as UTF-8"},
              {When("rat: nbiot2"), "2:45", "did you mean \"nb_iot\"?"},
              {When("roaming: maybe"), "2:49", "neither true nor false"},
              {When("imsi: []"), "2:46", "is empty"},
              {When("rat: []"), "2:45", "is empty"},
              {When("imsi: 1.01E+12"), "2:46", "spreadsheet"},
              {When("imsi_prefix: [00101 00102]"), "2:54", "not an IMSI prefix"},
              {When("imsi: $fleet"), "2:46", "not under \"lists\""},
              {When("imsi_range: 001019-001011"), "2:52", "ends before it starts"},
              {When("imei_tac: 1234567"), "2:50", "8 digits"},
              {When("apn: \"ims, internet\""), "2:45", "not an APN"},
              {When("time: {}"), "2:46", "a time window needs"},
              {When("time: {start: 01/02/2030}"), "2:54", "not a date"},
              {When("time: {start: 2030-02-30}"), "2:54", "not a date"},
              {When("time: {from: 25:00}"), "2:53", "not a time of day"},
              {When("time: {days: mon, zone: /etc/localtime}"), "2:64", "not a time zone"}});
}

TEST(Errors, CiteTheClauseThatForbids) {
  ExpectEach(
      false, kApns,
      {{"causes: {50: {back_off: 5m}}", "2:25", "8.3.19.3"},
       {RuleWith("reject: 65, back_off: 0s"), "2:41", "8.3.19.3"},
       {"release: 17\ncauses: {28: {back_off: 5m}}", "3:25", "8.3.19.3"},
       {"causes: {26: {back_off: 5m, re_attempt: {}}}", "2:41", "8.3.19.4"},
       {"causes: {27: {re_attempt: {other_rats: false}}}", "2:27", "8.3.19.4"},
       {"causes: {27: {back_off: 5m}}\n" + RuleWith("reject: 27, back_off: none, re_attempt: {}"),
        "3:59", "8.3.19.4"},
       {RuleWith("reject: 52"), "2:27", "6.2.2"},
       {"gtpv2_causes: {73: 52}", "2:20", "6.2.2"},
       {"check_causes: {pdn_type: 52}", "2:26", "6.2.2"},
       {"causes: {26: {back_off: 71h}}", "2:25", "at most 70 hours (TS 24.008"},
       {RuleWith("capacity: 1/s, slack: 71h"), "2:41", "at most 70h"},
       {RuleWith("capacity: 1/s, paced_back_off: {max: 71h}"), "2:50", "70 hours"},
       {"causes: {27: {back_off: 311h}}", "2:25", "at most 310h (TS 24.008 10.5.7.4a)"},
       {"causes: {27: {back_off: {min: 32m, max: 39m}}}", "2:25", "31m and 40m"},
       {"mobility: {back_off: 187m}", "2:22", "at most 3h6m"},
       {"mobility: {back_off: 0s}", "2:22", "5.5.1.2.5"}});
  EXPECT_EQ(Diagnostics(kApns + "causes: {28: {back_off: 5m}, 26: {back_off: 70h}}"), "");
}

TEST(Errors, ComeAllAtOnceInTheOrderOfTheFile) {
  std::vector<int> lines;
  for (const Diagnostic& each : ParsePolicy("rules:\n"
                                            "  - {name: a, reject: 50, back_off: 1m}\n"
                                            "  - {name: b, reject: 27, back_off: 5}\n"
                                            "apns: {a: {pdn_types: [ipv5]}}\n"
                                            "apns: {}\n"
                                            "cuases: {}\n")
                                    .diagnostics) {
    lines.push_back(each.line);
  }
  EXPECT_THAT(lines, testing::ElementsAre(2, 3, 4, 5, 6));
}

TEST(Limits, RefuseHostileFiles) {
  std::string bomb = "x-0: &a0 " + std::string(100'000, 'x') + "\n";
  for (int i = 1; i < 10; ++i) {
    bomb += absl::StrFormat("x-%d: &a%d [%s]\n", i, i, Repeat(absl::StrFormat("*a%d,", i - 1), 9));
  }
  ExpectEach(false, "",
             {{"a: " + Repeat("[", 5000) + Repeat("]", 5000), "1", "limit of 32 levels"},
              {Repeat("- ", 5000) + "a", "1", "limit of 32 levels"},
              {"a: &a [*a]", "1:8", "its own anchor"},
              {bomb, "4", "with aliases expanded"}});
  EXPECT_THAT(LoadPolicy("/dev/zero").diagnostics.at(0).message, HasSubstr("limit of 64 MiB"));
}

TEST(Limits, StopBeforeTheScannerHasQueuedAllOfAFlow) {
  ExpectEach(false, "", {{"[' #'," + std::string(2 << 20, '['), "1:1", "too much is inside"}});
  EXPECT_EQ(Diagnostics(Repeat("# " + std::string(1000, '[') + "\n", 2000) + kApns), "");
}

TEST(Limits, BoundWhatListsCanCost) {
  ExpectEach(
      false, kApns + "lists: {l: [1]}\n",
      {{When("tracking_area: [" + Repeat("$l,", 50'001) + "]"), "3", "50000 uses of lists"}});
  const std::string text =
      kApns + "lists: {a: {file: a}, b: {file: b}, c: {file: c}, d: {file: d}}";
  int reads = 0;
  const LoadedPolicy loaded = ParsePolicy(text, "", [&](const std::string&) {
    ++reads;
    return std::string(50 << 20, '\1');
  });
  EXPECT_EQ(reads, 3);
  EXPECT_THAT(loaded.diagnostics.back().message,
              HasSubstr("together are over the limit of 128 MiB"));
}

TEST(Limits, BoundTheDiagnostics) {
  const std::string text = kApns + When("imsi: [" + Repeat("x, ", 5000) + "]");
  EXPECT_EQ(ParsePolicy(text).diagnostics.size(), Report::kMaxDiagnostics + 1);
  EXPECT_THAT(Diagnostics(text), HasSubstr("the rest are not shown"));
}

TEST(Warnings, OfWhatIsNotAsItLooks) {
  ExpectEach(
      true, kApns,
      {{"causes: {26: {back_off: 45m}}", "2:25", "warning: 45m will be rounded up to 50m"},
       {RuleWith("reject: 66"), "2:27", "until it is switched off"},
       {RuleWith("reject: 27"), "2:27", "12m"},
       {"causes: {8: {back_off: deactivated}}\n" + RuleWith("reject: 8"), "2:10", "switched off"},
       {"check_causes: {unknown_apn: 33}", "2:16", "12m"},
       {"causes:\n  #27: {back_off: 5m}\n", "3:3", "comment"},
       {RuleWith("reject: 31, back_off: 5m, when: {procedure: pdn_disconnect}"), "2:41",
        "never be sent"},
       {When("imsi: 1010000000001"), "2:46", "leading zeros"},
       {"lists: {spare: [1]}", "2:9", "nothing uses this list"}});
  ExpectEach(true, "",
             {{"apns: {a: {rats: nb_iot}}", "1:18", "#66 with no timer"},
              {"apns: {a: {pdn_types: ipv4, single_address_bearers: true}}", "1:53", "#52"},
              {"release: 18", "1:1", "no \"apns\""}});
}

TEST(Warnings, OfARuleThatCanNeverMatch) {
  ExpectEach(
      true, kApns,
      {{When("apn: imss"), "2:9", "did you mean \"ims\"?"},
       {When("apn: \"*.iot\""), "2:9", "fits the pattern"},
       {When("roaming: true"), "2:9", "home_plmns"},
       {When("request_type: emergency"), "2:9", "emergency"},
       {When("procedure: pdn_disconnect, in_attach: true"), "2:9", "attach"},
       {RuleWith("reject: 26, when: {procedure: pdn_disconnect}"), "2:9", "#26"},
       {"apn_replacements:\n- {name: a}\n- {name: b, when: {apn: x}}", "4:3", "\"a\" on line 3"}});
}

// Rules that match nothing else come between the two, so that the index is used.
std::string TwoRules(const std::string& first, const std::string& second) {
  std::string text = kApns + "rules:\n- {name: first, reject: 31, when: {" + first + "}}\n";
  for (int i = 0; i < 5; ++i) {
    text += absl::StrFormat("- {name: f%d, reject: 31, when: {tracking_area: 900%d}}\n", i, i);
  }
  return text + "- {name: second, reject: 31, when: {" + second + "}}\n";
}

TEST(Warnings, OfARuleThatAnEarlierOneCovers) {
  for (const auto& [wide, narrow] : std::vector<std::pair<std::string, std::string>>{
           {"apn: ims", "apn: ims, low_priority: true"},
           {"apn: \"i*\"", "apn: [ims, \"in*t\"]"},
           {"rat: [nb_iot, lte_m]", "rat: lte_m"},
           {"imsi_prefix: 001", "home_plmn: 001-01"},
           {"home_plmn: 001-01", "imsi_range: 001010000000000-001019999999999"},
           {"imsi_range: 001010000000000-001010000000009", "imsi: 001010000000009"},
           {"imsi_range: 001010-001019", "imsi_range: 001011-001019"},
           {"time: [{days: mon}, {days: tue}]", "time: {days: tue}"},
       }) {
    EXPECT_THAT(Diagnostics(TwoRules(wide, narrow)),
                HasSubstr("9:3: warning: \"second\" can never match: \"first\" on line 3"))
        << wide;
    EXPECT_EQ(Diagnostics(TwoRules(narrow, wide)), "") << wide;
  }
  EXPECT_THAT(Diagnostics(kApns + "rules:\n- {name: a, reject: 26}\n"
                                  "- {name: b, reject: 31, when: {procedure: pdn_disconnect}}"),
              Not(HasSubstr("never")));
}

TEST(Warnings, NeverCallARuleCoveredThatSomeRequestReaches) {
  const std::vector<std::vector<std::string>> choices = {
      {"apn: ab", "apn: [ab, b]", "apn: \"a*\"", "apn: \"*b\"", "apn: \"a*b\""},
      {"imsi: 001011", "imsi: [001011, 001021]"},
      {"imsi_prefix: 0010", "imsi_prefix: 00101", "imsi_prefix: 001011"},
      {"imsi_range: 001010-001019", "imsi_range: 001011-001021"},
      {"home_plmn: 00101", "home_plmn: 001011"},
      {"low_priority: true", "low_priority: false"}};
  std::mt19937 random(1);
  std::string text = kApns + "rules:\n";
  for (int i = 0; i < 80; ++i) {
    text += absl::StrFormat("- {name: r%d, accept: true, when: {", i);
    for (const auto& key : choices) {
      if (random() % 3 == 0) text += key[random() % key.size()] + ", ";
    }
    text += "}}\n";
  }
  std::vector<Facts> requests;
  for (const char* apn : {"a", "b", "ab", "axb"}) {
    for (const char* imsi : {"001010", "001011", "0010111", "001020", "001021", "002011"}) {
      for (const bool low : {false, true}) {
        requests.push_back({.apn = apn, .imsi = Digits(imsi), .low_priority = low});
      }
    }
  }
  const auto policy = Load(text);
  int covered = 0;
  for (const Rule& wide : policy->rules.entries()) {
    for (const Rule& narrow : policy->rules.entries()) {
      if (int64_t effort = 1000; !Covers(wide.when, narrow.when, effort)) continue;
      ++covered;
      for (const Facts& facts : requests) {
        ASSERT_LE(narrow.when.Matches(facts), wide.when.Matches(facts))
            << wide.name << " over " << narrow.name << " in\n"
            << text;
      }
    }
  }
  EXPECT_GT(covered, 500);
}

TEST(Capacity, ThatCanNeverApplyIsAWarning) {
  const auto with = [](const std::string& when) {
    return Diagnostics(kApns + "rules: [{name: r, capacity: 1/h, when: {" + when + "}}]");
  };
  EXPECT_THAT(with("procedure: bearer_resource_modification"), HasSubstr("never applies"));
  EXPECT_THAT(with("establishment_cause: high_priority_access"), HasSubstr("never applies"));
  EXPECT_EQ(with("procedure: [pdn_disconnect, pdn_connectivity]"), "");
  EXPECT_EQ(with("establishment_cause: [high_priority_access, mo_data]"), "");
}

}  // namespace
}  // namespace esm::policy
