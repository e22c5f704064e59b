// Decision logs as rotation, compression and pools leave them.
#include <algorithm>
#include <string>
#include <vector>

#include "absl/strings/str_format.h"
#include "cli/replay/plain_json.h"
#include "esm/v1/decision_log.pb.h"
#include "gmock/gmock.h"
#include "google/protobuf/util/json_util.h"
#include "gtest/gtest.h"
#include "tests/cli/capture/replaying.h"

namespace esm::test {
namespace {

using testing::HasSubstr;
using testing::Not;

// An accept of a subscriber of its own, that many seconds into a day.
std::string Entry(int second, bool masked = false) {
  return absl::StrFormat(
      R"({"time":"2030-01-01T00:00:%02d.250Z","request":{"imsi":"0010100000001%02d","request":)"
      R"({"procedure":"PROCEDURE_PDN_CONNECTIVITY","pti":1,"pdn_type":"PDN_TYPE_IPV4"}},)"
      R"("response":{"verdict":"VERDICT_ACCEPT","apn":"internet","pdn_type":"PDN_TYPE_IPV4"}%s})"
      "\n",
      second, second, masked ? R"(,"masked":true)" : "");
}

std::string Gzip(const std::string& text) { return RunProgram({"gzip", "-c"}, text).out; }

ProgramResult Diff(const std::string& log, const std::string& more_rules = "") {
  return RunEsmctl(
      {"diff", "--exit-code", PolicyFile(), PolicyFile(more_rules), WriteTempFile("log", log)});
}

TEST(ManyLogs, AreMergedByTimeInAnyOrder) {
  std::vector<std::string> files = {
      WriteTempFile("log", ""),
      WriteTempFile("log.1", std::string(40, '\0') + Entry(20) + Entry(40)),
      WriteTempFile("log.2.gz", Gzip(Entry(0)) + Gzip(Entry(10))),
      WriteTempFile("other-node", Entry(5) + Entry(30))};
  std::ranges::sort(files);
  const std::string one_a_second = "  - {name: slow, capacity: 1/s}\n";
  do {
    std::vector<std::string> arguments = files;
    arguments.emplace_back("--json");
    const ProgramResult result = Replay(arguments, one_a_second);
    std::vector<std::string> expected;
    for (const int second : {0, 5, 10, 20, 30, 40}) {
      expected.push_back(
          absl::StrFormat("{'imsi':'0010100000001%02d', 'difference':'none'}", second));
    }
    ExpectLines(result, expected);
    EXPECT_THAT(result.err, Not(HasSubstr("warning")));
  } while (std::ranges::next_permutation(files).found);
}

TEST(ManyLogs, ALongCompressedLogIsReadWholeAndACutOneIsNamed) {
  std::string log;
  for (int i = 0; i < 2000; ++i) log += Entry(i / 40);
  const std::string compressed = Gzip(log);
  EXPECT_THAT(Diff(compressed).out, HasSubstr("0 of 2000 answers"));
  const ProgramResult cut = Diff(compressed.substr(0, compressed.size() / 2));
  EXPECT_EQ(cut.exit_code, 1);
  EXPECT_THAT(cut.err, HasSubstr("log is cut short"));
}

TEST(Unknown, ADamagedLineFailsADiffButOneThatIsBeingWrittenDoesNot) {
  EXPECT_EQ(Diff(Entry(1) + Entry(2).substr(0, 50)).exit_code, 0);
  EXPECT_EQ(Diff(Entry(1) + Entry(2).substr(0, 50) + "\n" + Entry(3)).exit_code, 1);
}

TEST(Unknown, AMaskedImsiMattersOnlyToAPolicyThatLooksPastTheMask) {
  const std::string log = Entry(1, true) + Entry(2, true);
  EXPECT_EQ(Diff(log, "  - {name: r, when: {imsi_prefix: '001019'}, reject: 8}\n").exit_code, 0);
  for (const std::string when : {"imsi_prefix: '0010199'", "imsi: '001019999999999'",
                                 "imsi_range: 001019000000000-001019999999999"}) {
    const ProgramResult result = Diff(log, "  - {name: r, when: {" + when + "}, reject: 8}\n");
    EXPECT_EQ(result.exit_code, 1) << when;
    EXPECT_THAT(result.out, HasSubstr("2 requests unknown: the IMSI is masked"));
  }
}

TEST(PlainJson, ReadsWhatProtobufPrintsAndLeavesTheRestToIt) {
  const std::string line =
      R"({"time":"2024-02-29T23:59:59.000000007Z","request":{"nas_pdu":"AgXQ","access":)"
      R"({"tracking_area_code":0},"connections":[{"dedicated_bearer_ids":[6,7]},{}]},"response":)"
      R"({"back_off":{"duration":"1.500s"},"warnings":["a \"b\"","c"]},"masked":true})";
  v1::DecisionLogEntry ours;
  v1::DecisionLogEntry theirs;
  ASSERT_TRUE(cli::MergePlainJson(line, ours));
  ASSERT_TRUE(google::protobuf::util::JsonStringToMessage(line, &theirs).ok());
  EXPECT_EQ(ours.DebugString(), theirs.DebugString());
  for (const char* other : {R"({"time":"2023-02-29T00:00:00Z"})", R"({"key_id":"a\nb"})",
                            R"({"keyId":"a"})", R"({"masked":true,"masked":false})",
                            R"({"request":{"active_ptis":[4294967296]}})", "{} "}) {
    ours.Clear();
    EXPECT_FALSE(cli::MergePlainJson(other, ours)) << other;
  }
}

}  // namespace
}  // namespace esm::test
