// esmctl replay and esmctl diff, on captures built here and on logs of the real writer.
#include <string>
#include <vector>

#include "absl/strings/str_replace.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "nlohmann/json.hpp"
#include "policy/decision/decide.h"
#include "policy/file/load.h"
#include "server/decision_log/decision_log.h"
#include "tests/cli/capture/capture_builder.h"
#include "tests/cli/capture/replaying.h"
#include "tests/support/support.h"

namespace esm::test {
namespace {

using nlohmann::json;
using testing::HasSubstr;
using testing::Not;
using testing::SizeIs;

TEST(ReplayCapture, ReadsARealPhonesAttach) {
  const std::string path = FieldDataPath("attach.pcap");
  if (path.empty()) GTEST_SKIP() << "no field data";
  ExpectLines(Replay({"--json", path}),
              {"{'frame':3, 'imsi':'001010000000001', 'pti':171, 'apn':'oai.ipv4', 'real':null,"
               "'high_priority_access':true, 'esm_cause':27}"});
}

TEST(ReplayCapture, KeepsApartTheUesOfOnePacketAndOfTwoEnbs) {
  const S1Connection alice = {1, 11};
  const S1Connection bob = {2, 12};
  const S1Connection carol = {1, 13};
  CaptureBuilder capture;
  capture
      .ToMme({alice.Initial(AttachRequest(GutiIdentity(7), "0205d011d1"),
                            Established::kHighPriorityAccess),
              bob.Initial(AttachRequest(ImsiIdentity(kBob), "0205d011d1"))})
      .Retransmit()
      .ToMme({carol.Initial(Attach("001010000000003", "ims"))}, 2)
      .ToMme({bob.Up(Protected("0205da" + ApnIe("Nowhere"))),
              alice.Up("0756" + ImsiIdentity(kAlice)),
              alice.Up(Protected("0205da" + ApnIe("busy")))})
      .ToEnb({carol.Down(Protected(AttachAccept(1, "ims", 9)))}, 2)
      .ToEnb({bob.Down(Protected(AttachReject("0205d11b 3701ac"))),
              alice.Down(Protected(AttachAccept(5, "busy", 8)))});
  const std::string pcap = File(capture);
  ASSERT_EQ(RunProgram({"editcap", "-F", "pcapng", pcap, pcap + "ng"}).exit_code, 0);
  for (const std::string& path : {pcap, pcap + "ng"}) {
    ExpectLines(Replay({"--json", path}),
                {"{'frame':1, 'imsi':'001010000000001', 'apn':'busy', 'high_priority_access':true,"
                 "'esm_cause':26, 'back_off':null, 'real':{'verdict':'accept'},"
                 "'difference':'verdict', 'time':'2025-01-01T00:00:00.000000Z'}",
                 "{'frame':1, 'imsi':'001010000000002', 'apn':'nowhere', 'pti':5, 'esm_cause':27,"
                 "'high_priority_access':false, 'real':{'back_off':{'seconds':720}},"
                 "'difference':'none'}",
                 "{'frame':3, 'imsi':'001010000000003', 'apn':'ims', 'difference':'none'}"});
  }
}

TEST(ReplayCapture, FlagsEveryIllegalRejectEvenWithoutItsRequest) {
  const S1Connection priority = {1, 1};
  const S1Connection emergency = {2, 2};
  const S1Connection ordinary = {3, 3};
  const S1Connection earlier = {4, 4};
  const std::string timed_26 = AttachReject("0201d11a 3701a5");
  CaptureBuilder capture;
  capture
      .ToMme({priority.Initial(Attach(kAlice, "busy"), Established::kHighPriorityAccess),
              emergency.Initial(AttachRequest(ImsiIdentity(kBob), "0201d014")),
              ordinary.Initial(Attach("001010000000003", "busy"))})
      .ToEnb({priority.Down(timed_26), emergency.Down(timed_26), ordinary.Down(timed_26)})
      .ToEnb({earlier.Down(Protected("0209d132 3701a5")), earlier.Down(Protected("020ad132"))});
  const ProgramResult result = Replay({"--json", File(capture)});
  const std::vector<json> lines = Lines(result);
  ASSERT_THAT(lines, SizeIs(3));
  ExpectHas(lines[0], "{'broken_rules':[{'clause':'TS 24.301 6.5.1.4.1'}]}");
  ExpectHas(lines[1], "{'emergency':true, 'broken_rules':[{'clause':'TS 24.301 6.5.1.4.1'}]}");
  EXPECT_EQ(lines[2]["broken_rules"], json::array());
  EXPECT_THAT(result.err,
              HasSubstr("ILLEGAL  this cause takes no back-off timer (TS 24.301 8.3.19.3)"));
  EXPECT_THAT(result.err, HasSubstr("3 real rejects broke an inclusion rule"));
}

TEST(ReplayCapture, CountsCipheredMessagesAndReadsNothingIntoThem) {
  const S1Connection ciphered = {1, 1};
  const S1Connection unknown = {2, 2};
  CaptureBuilder capture;
  capture.ToMme({ciphered.Initial(AttachRequest(ImsiIdentity(kAlice), "0201d011d1"))})
      .ToEnb({ciphered.Down(SecurityModeCommand(2))})
      // By chance, these two look like a request and a reject.
      .ToMme({ciphered.Up(Protected("0202d011"))})
      .ToEnb({ciphered.Down(Protected("0201d11b"))})
      .ToMme(
          {unknown.Up(Protected("9c41e07a55b3")), unknown.Up(Protected("0203d0e8 f39b47 66d1"))});
  const ProgramResult result = Replay({File(capture)});
  EXPECT_THAT(result.out, HasSubstr("no answer that can be read"));
  EXPECT_THAT(result.out, HasSubstr("1 request:"));
  EXPECT_THAT(result.out, HasSubstr("6 S1AP messages; 4 ciphered NAS messages could not be read"));
}

TEST(ReplayCapture, FollowsASubscriberThroughIdleModeAndAHandover) {
  const S1Connection first = {1, 1};
  const S1Connection second = {2, 2};
  const S1Connection moved = {9, 2};
  CaptureBuilder capture;
  capture.ToMme({first.Initial(Attach(kAlice, "internet"))})
      .ToEnb({first.Down(SecurityModeCommand(0)),
              first.Down(Protected(AttachAccept(1, "internet", 77)))})
      .ToMme({first.ReleaseComplete()})
      .Wait(600)
      .ToMme({second.ServiceRequest(77), second.Up(Protected("0202d011" + ApnIe("ims")))})
      .ToEnb({second.ErabSetup(Protected(ActivateDefaultBearer(6, 2, "ims")))})
      .ToMme({moved.PathSwitch()}, 2)
      .ToMme({second.ReleaseComplete()})
      .ToMme({moved.Up(Protected("0203d206"))}, 2)
      .ToEnb({moved.Down(Protected("6203cd24"))}, 2)
      .ToMme({moved.Up(Protected("0204d205"))}, 2)
      .ToEnb({moved.Down(Protected("0204d331"))}, 2);
  ExpectLines(Replay({"--json", File(capture)}),
              {"{'in_attach':true, 'difference':'none'}",
               "{'imsi':'001010000000001', 'apn':'ims', 'difference':'none'}",
               "{'imsi':'001010000000001', 'procedure':'pdn_disconnect', 'apn':'ims',"
               "'verdict':'accept', 'difference':'none'}",
               "{'esm_cause':49, 'difference':'none'}"});
}

TEST(ReplayCapture, SaysWhatItLacksAndGivesNoUeAnothersImsi) {
  const S1Connection reused = {1, 1};
  CaptureBuilder capture;
  capture.ToMme({reused.Initial(Attach(kAlice, "internet"))})
      .ToEnb({reused.Down("07440f")})
      .ToMme({reused.Initial(AttachRequest(GutiIdentity(5), "0201d011"))});
  const ProgramResult result = Replay({"--json", File(capture)}, kBarsAlice);
  ExpectLines(result, {"{'esm_cause':8, 'real':null, 'real_emm_cause':15}",
                       "{'imsi':null, 'verdict':'accept'}"});
  EXPECT_THAT(result.out, HasSubstr("lacks the IMSI"));
}

TEST(ReplayCapture, TakesTheRatFromTheCellOrElseFromTheFlagAndTheTimeFromTheFrames) {
  const S1Connection ue = {1, 1};
  CaptureBuilder capture;
  capture.ToMme({NbIotS1Setup(), ue.Initial(Attach(kAlice, "meters"))})
      .ToMme({ue.Initial(Attach(kBob, "meters"))}, 2)
      .ToMme({ue.Initial(Attach(kBob, "ims"))}, 2)
      .Wait(120)
      .ToMme({ue.Initial(Attach(kBob, "ims"))}, 2);
  const std::string rule =
      "  - {name: paused, when: {apn: ims, rat: lte_m}, reject: 26, back_off: 5m}\n";
  ExpectLines(Replay({"--json", "--rat=lte_m", File(capture)}, rule),
              {"{'esm_cause':66}", "{'verdict':'accept'}", "{'back_off':{'seconds':300}}",
               "{'back_off':{'seconds':180}}"});
}

TEST(ReplayCapture, ShowsWhatComesBeforeACut) {
  CaptureBuilder capture;
  capture.ToMme({S1Connection{1, 1}.Initial(Attach(kAlice, "ims"))})
      .ToMme({S1Connection{2, 2}.Initial(Attach(kBob, "ims"))});
  const std::string cut = capture.pcap().substr(0, capture.pcap().size() - 9);
  const ProgramResult result = Replay({"--json", WriteTempFile("cut.pcap", cut)});
  ExpectLines(result, {"{'imsi':'001010000000001'}"});
  EXPECT_THAT(result.err, HasSubstr("cut short"));
}

TEST(ReplayInput, WhatCannotBeReadIsOneLine) {
  const std::string no_packets = File({});
  ExpectOneLine(Replay({PolicyFile()}), 1,
                "is neither a capture (pcap, pcapng) nor a decision log");
  ExpectOneLine(Replay({WriteTempFile("a", std::string(3 << 20, '{'))}), 1, "is neither");
  ExpectOneLine(Replay({WriteTempFile("a", "{\"a\": 1}\n")}), 1, "is neither");
  ExpectOneLine(Replay({WriteTempFile("a", "")}), 1, "is empty");
  ExpectOneLine(Replay({MakeTempDir()}), 1, "is a directory");
  ExpectOneLine(Replay({"missing.pcap"}), 1, "missing.pcap: No such file");
  ExpectOneLine(Replay({no_packets}), 1, "holds no S1AP messages");
  ExpectOneLine(Replay({WriteTempFile("a", "\xA1\xB2\xC3\xD4")}), 1, "tshark: ");
  ExpectOneLine(Replay({"--rat=5g", no_packets}), 2, "--rat: unknown value");
  ExpectOneLine(Replay({"--imsi=12", no_packets}), 2, "--imsi must be");
  ExpectOneLine(RunProgram({"env", "PATH=" + MakeTempDir(), "cli/esmctl", "replay",
                            "--policy=" + PolicyFile(), no_packets}),
                1, "needs tshark");
}

TEST(Diff, SumsUpACaptureWithoutCountingDraws) {
  CaptureBuilder capture;
  int id = 0;
  for (const auto& [imsi, apn] :
       {std::pair(kAlice, "ims"), std::pair(kAlice, "internet"), std::pair(kAlice, "internet"),
        std::pair(kBob, "internet"), std::pair(kBob, "busy"), std::pair(kAlice, "busy")}) {
    ++id;
    capture.ToMme({S1Connection{id, id}.Initial(Attach(imsi, apn))});
  }
  const ProgramResult result =
      RunEsmctl({"diff", "--json", PolicyFile(), PolicyFile(kBarsAlice), File(capture)});
  ExpectLines(result, {"{'requests':6, 'changed':3, 'changed_subscribers':1, 'changes':["
                       "{'apn':'internet', 'requests':2, 'subscribers':1, 'difference':'verdict',"
                       " 'old':{'verdict':'accept'}, 'new':{'esm_cause':8, 'decided_by':'barred'},"
                       " 'first':{'frame':2}}, {'apn':'ims', 'requests':1}]}"});
}

// A masked log in which Alice and Bob each ask for "internet", and then for an unknown APN.
class LogTest : public testing::Test {
 protected:
  void SetUp() override {
    const auto policy = policy::ParsePolicy(kPolicy).policy;
    const auto writer = server::DecisionLog::Open({.path = log, .key_path = key}).value();
    absl::Time now = absl::FromUnixSeconds(1'700'000'000);
    for (const char* apn : {"internet", "nowhere"}) {
      for (const char* imsi : {kAlice, kBob}) {
        v1::DecideRequest source;
        source.set_imsi(imsi);
        source.set_nas_pdu(FromHex(Attach(imsi, apn)));
        const policy::Request request = policy::ReadRequest(source).value();
        v1::DecideResponse response;
        now += absl::Seconds(20);
        policy::Decide(request, *policy, {}, {now}, response);
        writer->Add(now, request, response);
      }
    }
  }

  const std::string log = MakeTempDir() + "/decisions.jsonl";
  const std::string key = log + ".key";
};

TEST_F(LogTest, ReplaysAlikeAndWarnsOfPseudonyms) {
  const ProgramResult result = Replay({log});
  EXPECT_THAT(result.out, HasSubstr("4 requests: 4 answered alike"));
  EXPECT_THAT(result.out, HasSubstr("IMSI ~001010"));
  EXPECT_THAT(result.out, Not(HasSubstr(kAlice)));
  EXPECT_THAT(result.err, HasSubstr("give --log-key"));
}

TEST_F(LogTest, TellsOneSubscribersStoryWithTheRightKey) {
  const ProgramResult result =
      Replay({"--json", "--log-key=" + key, "--imsi", kBob, "--explain", log});
  ExpectLines(result, {"{'line':2, 'imsi':'001010000000002'}",
                       "{'line':4, 'real':{'esm_cause':27, 'decided_by':'unknown_apn'}}"});
  EXPECT_THAT(result.out, HasSubstr("\"steps\":["));
  ExpectOneLine(Replay({"--imsi", kBob, log}), 2, "needs --log-key");
  ExpectOneLine(Replay({"--log-key=" + WriteTempFile("key", std::string(64, '0')), log}), 1,
                "decisions.jsonl:1: masked with the key");
}

TEST_F(LogTest, ShowsOnlyDifferences) {
  ExpectLines(Replay({"--json", "--log-key=" + key, "--only-differences", log}, kBarsAlice),
              {"{'line':1, 'difference':'verdict', 'esm_cause':8}"});
}

TEST_F(LogTest, PassesOverDamageAndSaysWhere) {
  const std::string text = absl::StrReplaceAll(ReadFile(log), {{"\n", "\r\n"}});
  const ProgramResult result =
      Replay({WriteTempFile("log", "\xEF\xBB\xBF" + text + "\r\n{\"time\n" + text + "{\"ti")});
  EXPECT_THAT(result.out, HasSubstr("8 requests"));
  EXPECT_THAT(result.err, HasSubstr("log:6: not an entry of a decision log; lines passed over: 2"));
  EXPECT_THAT(result.err, HasSubstr("time runs backwards"));
}

TEST_F(LogTest, DiffReadsStandardInputAndSetsItsExitCodeIfAsked) {
  const auto diff = [&](const std::string& more_rules) {
    return RunEsmctl(
        {"diff", "--exit-code", "--log-key=" + key, PolicyFile(), PolicyFile(more_rules), "-"},
        ReadFile(log));
  };
  EXPECT_EQ(diff("").exit_code, 0);
  const ProgramResult changed = diff(kBarsAlice);
  EXPECT_EQ(changed.exit_code, 1);
  EXPECT_THAT(changed.out, HasSubstr("1 of 4 answers would change, for 1 subscriber."));
}

}  // namespace
}  // namespace esm::test
