// Named lists, and list files as people export them.
#include <fstream>
#include <string>
#include <vector>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/policy/file/policies.h"
#include "tests/support/support.h"

namespace esm::policy {
namespace {

using testing::HasSubstr;
using testing::UnorderedElementsAre;

LoadedPolicy LoadWithList(const std::string& content, const std::string& key = "imsi",
                          const std::string& more = "") {
  const std::string folder = test::MakeTempDir();
  std::ofstream(folder + "/list.csv", std::ios::binary) << content;
  return ParsePolicy("apns: {\"*\": }\nemergency_apn: sos\nlists: {l: {file: list.csv, " + more +
                         "}}\nrules: [{name: r, accept: true, when: {" + key + ": $l}}]",
                     folder + "/policy.yaml");
}

const Condition& WhenOf(const LoadedPolicy& loaded) {
  if (loaded.policy == nullptr) throw std::runtime_error(loaded.diagnostics.at(0).ToString());
  return loaded.policy->rules.entries().at(0).when;
}

TEST(ListFile, ReadsTheSameFromAnyExport) {
  for (const std::string content : {
           "001010000000001\n001010000000002",
           "\uFEFF001010000000001\r\n\r\n  001010000000002  \r\n",
           "# lost, stolen\n001010000000001  # van 7, north\n001010000000002\n",
           "IMSI\n\"001010000000001\"\n'001010000000002\n",
           "Num\xE9ro d'abonn\xE9\n=\"001010000000001\"\n\"=\"\"001010000000002\"\"\"\n",
           "Fleet export 2030\n\nSIM\n001010000000001\n001010000000002\n",
           "sep=;\nName;IMSI\na,b;001010000000001\n;\nc;001010000000002\n",
           ("Fleet,,\nNote,Imsi,Site\n\"a,\n\"\"b\"\"\",001010000000001,x\n5\" "
            "unit,001010000000002,\n"),
           "Site,IMSI\nvan #7,001010000000001\n#8,001010000000002\n",
           "imsi\tsite\n001010000000001\ta, b\n001010000000002\tc\n",
           ",001010000000001,\n,001010000000002,\n",
       }) {
    SCOPED_TRACE(content);
    const LoadedPolicy loaded = LoadWithList(content);
    EXPECT_THAT(WhenOf(loaded).imsi.at(0)->values(),
                UnorderedElementsAre(Digits("001010000000001"), Digits("001010000000002")));
    EXPECT_EQ(loaded.diagnostics.size(), 0);
  }
}

TEST(ListFile, WarnsOfARowThatOnlyLooksCommentedOut) {
  const LoadedPolicy loaded = LoadWithList("name,IMSI\n#bob,001010000000002\n");
  EXPECT_THAT(WhenOf(loaded).imsi.at(0)->values(), UnorderedElementsAre(Digits("001010000000002")));
  EXPECT_THAT(loaded.diagnostics.at(0).ToString(), HasSubstr("csv:2:1: warning: this row counts"));
}

TEST(ListFile, ReadsTheColumnThatIsNamed) {
  const LoadedPolicy loaded =
      LoadWithList("Old SIM,New SIM\n001010000000001,001010000000002\n", "imsi", "column: new sim");
  EXPECT_THAT(WhenOf(loaded).imsi.at(0)->values(), UnorderedElementsAre(Digits("001010000000002")));
  EXPECT_THAT(LoadWithList("A,B\n", "imsi", "column: C").diagnostics.at(0).message,
              HasSubstr("no column has the heading \"C\""));
}

TEST(ListFile, TakesNoApnForAHeading) {
  for (const std::string content : {"Internet\nims\n", "APN\nInternet\nims\n"}) {
    const LoadedPolicy loaded = LoadWithList(content, "apn");
    EXPECT_THAT(WhenOf(loaded).apn.at(0)->names(), UnorderedElementsAre("internet", "ims"));
  }
  const LoadedPolicy loaded = LoadWithList("ims\napn\n", "apn");
  EXPECT_THAT(WhenOf(loaded).apn.at(0)->names(), UnorderedElementsAre("ims", "apn"));
}

TEST(ListFile, ReportsAFaultAtItsOwnPlace) {
  for (const auto& [content, place, words] : std::vector<std::array<std::string, 3>>{
           {"IMSI\n001010000000001\n1.01E+12\n", "3:1", "a spreadsheet turned"},
           {"1,01E+12\n", "1:1", "a spreadsheet turned"},
           {"Name;IMSI\nab;1,01001E+12\n", "2:4", "a spreadsheet turned"},
           {"OO1O10000000001\n001010000000002\n", "1:1", "not an IMSI"},
           {"001010000000001\nTotal\n", "2:1", "not an IMSI"},
           {"001010000000001,001010000000002\n", "1:1", "several values"},
           {"Name,IMSI\n001010000000001\n", "2:1", "no column 2"},
           {"IMSI,Note\n001010000000001,\"open\n001010000000002,x\n", "2:17", "never closed"},
           {"neither\nnumbers\n", "1:1", "only words"},
       }) {
    const LoadedPolicy loaded = LoadWithList(content);
    EXPECT_EQ(loaded.policy, nullptr) << content;
    ASSERT_EQ(loaded.diagnostics.size(), 1) << content;
    EXPECT_THAT(loaded.diagnostics[0].ToString(), HasSubstr("/list.csv:" + place + ": "));
    EXPECT_THAT(loaded.diagnostics[0].message, HasSubstr(words));
  }
}

TEST(ListFile, MatchesNobodyWhenEmpty) {
  const LoadedPolicy loaded = LoadWithList("IMSI\n");
  EXPECT_FALSE(WhenOf(loaded).Matches({.imsi = Digits("001010000000001")}));
  EXPECT_THAT(loaded.diagnostics.at(0).message, HasSubstr("matches nothing"));
}

TEST(ListFile, WarnsOfASpreadsheetsErrorThatReadsAsAComment) {
  for (const std::string cell : {"#N/A", "#REF!", "#DIV/0!,unpaid", "#NAME?", " #WERT!", "#Н/Д"}) {
    const LoadedPolicy loaded = LoadWithList("IMSI\n001010000000001\n" + cell + "\n#old\n# A/B");
    ASSERT_EQ(loaded.diagnostics.size(), 1) << cell;
    EXPECT_THAT(loaded.diagnostics[0].ToString(), HasSubstr("csv:3:1: warning: "));
    EXPECT_EQ(loaded.lists.at(0).size, 1);
  }
  EXPECT_EQ(LoadWithList("IMSI\n#N/A\n", "imsi", "acknowledge: [error_cell, empty_list]")
                .diagnostics.size(),
            0);
}

TEST(ListFile, TellsACellThatWasTooNarrowFromTheFrameOfAComment) {
  const LoadedPolicy loaded = LoadWithList("#####\n# Barred\n#####\n001010000000001\n#####\n");
  ASSERT_EQ(loaded.diagnostics.size(), 1);
  EXPECT_THAT(loaded.diagnostics[0].ToString(), HasSubstr("csv:5:1: warning: "));
}

TEST(ListFile, WarnsOfASlipAtItsRow) {
  EXPECT_THAT(LoadWithList("TAC\n1-9\n0020\n", "tracking_area").diagnostics.at(0).ToString(),
              HasSubstr("csv:3:1: warning: the tracking area"));
}

TEST(ListFile, TellsAFailedExportFromAnEmptyList) {
  for (const std::string key : {"imsi", "apn", "tracking_area"}) {
    for (const std::string content :
         {"ERROR 1045 (28000): Access denied\n", "# export\nSorry, try again later\nat the desk\n",
          "<html>\n<body>\nForbidden\n403\n</body>\n</html>\n", R"({"error":"expired"})",
          "#N/A\n"}) {
      const LoadedPolicy loaded = LoadWithList(content, key);
      EXPECT_TRUE(loaded.lists.at(0).not_a_list) << key << ": " << content;
      EXPECT_GT(loaded.diagnostics.size(), 0);
    }
    for (const std::string& content :
         std::vector<std::string>{"", "# none today\n", "Our list\n" + key}) {
      EXPECT_FALSE(LoadWithList(content, key).lists.at(0).not_a_list) << key << ": " << content;
    }
  }
  EXPECT_NE(LoadWithList("Connection refused").policy, nullptr);
}

TEST(List, StatesHowFarItMayShrink) {
  const auto limit = [](const std::string& text) {
    return LoadWithList("", "imsi", "max_shrink: " + text).lists.at(0).max_shrink;
  };
  EXPECT_EQ(limit("29%").value().Of(100), 29);
  EXPECT_EQ(limit("7").value().Of(100), 7);
  EXPECT_FALSE(limit("0.5"));
}

TEST(ListFile, IsPartOfTheVersion) {
  const auto version = [](const std::string& list) { return LoadWithList(list).policy->version; };
  EXPECT_EQ(version("001010000000001"), version("001010000000001"));
  EXPECT_NE(version("001010000000001"), version("001010000000002"));
}

TEST(ListFile, ThatIsMissingIsReportedInThePolicy) {
  EXPECT_THAT(Diagnostics(kApns + "lists: {l: {file: gone.txt}}"),
              testing::StartsWith("2:19: \"gone.txt\": cannot read the file"));
}

TEST(List, IsSharedByRulesAndMixesWithValues) {
  const auto policy = Load(kApns + R"(
lists: {l: [00101, 00102]}
rules:
  - {name: a, accept: true, when: {imsi_prefix: [$l, 999]}}
  - {name: b, accept: true, when: {imsi_prefix: $l, serving_plmn: $l}}
)");
  const std::vector<Rule>& rules = policy->rules.entries();
  EXPECT_EQ(rules[0].when.imsi_prefix[0], rules[1].when.imsi_prefix[0]);
  EXPECT_TRUE(rules[0].when.Matches({.imsi = Digits("001020000000001")}));
  EXPECT_TRUE(rules[0].when.Matches({.imsi = Digits("999000000000001")}));
  EXPECT_FALSE(rules[0].when.Matches({.imsi = Digits("001030000000001")}));
}

}  // namespace
}  // namespace esm::policy
