// The forms that captures come in, and what they leave unknown.
#include <algorithm>
#include <filesystem>
#include <random>
#include <span>
#include <string>
#include <vector>

#include "absl/strings/str_split.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/cli/capture/replaying.h"

namespace esm::test {
namespace {

using testing::HasSubstr;
using testing::SizeIs;

constexpr S1Connection kUe = {1, 1};
constexpr const char* kRefusedAlike = "{'apn':'nowhere', 'esm_cause':27, 'difference':'none'}";

std::string Refusal(int pti = 1) {
  return AttachReject("020" + std::to_string(pti) + "d11b3701ac");
}
std::string AttachWithheld(const char* imsi) {
  return AttachRequest(ImsiIdentity(imsi), "0201d011d1");
}
std::string Information(const std::string& apn) { return Protected("0201da" + ApnIe(apn)); }

std::vector<nlohmann::json> WithoutPlaces(std::vector<std::string> files) {
  files.emplace_back("--json");
  std::vector<nlohmann::json> lines = Lines(Replay(files));
  for (nlohmann::json& line : lines) {
    line.erase("file");
    line.erase("frame");
  }
  return lines;
}

TEST(ManyCaptures, RotatedFilesAreOneCaptureInAnyOrder) {
  CaptureBuilder capture;
  const std::string first = WriteTempFile(
      "s1.pcap9",
      capture.ToMme({NbIotS1Setup()}).ToMme({kUe.Initial(AttachWithheld(kAlice))}).Rotate());
  const std::string quiet = WriteTempFile("s1.pcap0", capture.Rotate());
  const std::string second = WriteTempFile(
      "s1.pcap1", capture.Retransmit().ToMme({kUe.Up(Information("nowhere"))}).Rotate());
  capture.ToEnb({kUe.Down(Refusal())}).ToMme({S1Connection{2, 2}.Initial(Attach(kBob, "ims"))});
  ASSERT_EQ(RunProgram({"gzip", second}).exit_code, 0);
  const std::vector<std::string> files = {
      File(capture), quiet, second + ".gz", WriteTempFile("new", ""), first, first};

  std::vector<std::string> arguments = files;
  arguments.emplace_back("--json");
  const ProgramResult result = Replay(arguments);
  ExpectLines(result, {kRefusedAlike, "{'frame':2, 'file':'" + files[0] + "'}"});
  EXPECT_EQ(result.err.find("warning"), std::string::npos) << result.err;

  arguments = {"diff", "--exit-code", PolicyFile(), WriteTempFile("any.yaml", "apns: {'*': {}}")};
  arguments.insert(arguments.end(), files.begin(), files.end());
  const ProgramResult diff = RunEsmctl(arguments);
  EXPECT_EQ(diff.exit_code, 1);
  EXPECT_THAT(diff.out, HasSubstr("1 of 2 answers would change"));
  ExpectOneLine(Replay({quiet, WriteTempFile("new", "")}), 1, "none of the 2 files holds");
}

TEST(ManyCaptures, FilesThatOverlapInTimeAreInterleaved) {
  const S1Connection bob = {2, 2};
  CaptureBuilder up;
  up.ToMme({kUe.Initial(Attach(kAlice, "nowhere"))})
      .Wait(2)
      .ToMme({bob.Initial(Attach(kBob, "nowhere"))});
  CaptureBuilder down;
  down.Wait(1).ToEnb({kUe.Down(Refusal())}).Wait(2).ToEnb({bob.Down(Refusal())});
  ExpectLines(Replay({"--json", File(down), File(up)}), {kRefusedAlike, kRefusedAlike});
}

TEST(ManyCaptures, ACutFileLosesOnlyItsOwnEnd) {
  CaptureBuilder capture;
  std::string cut = capture.ToMme({kUe.Initial(Attach(kAlice, "nowhere"))}).Retransmit().Rotate();
  cut.resize(cut.size() - 5);
  capture.ToEnb({kUe.Down(Refusal())});
  const ProgramResult result = Replay({"--json", File(capture), WriteTempFile("cut", cut)});
  ExpectLines(result, {kRefusedAlike});
  EXPECT_THAT(result.err, HasSubstr("cut short"));
}

TEST(ManyCaptures, ARealMmesCaptureReplaysAlikeInPieces) {
  const std::string path = FieldDataPath("open5gs-with-esmd.pcap");
  if (path.empty()) GTEST_SKIP() << "no field data";
  const std::vector<nlohmann::json> whole = WithoutPlaces({path});
  ASSERT_THAT(whole, SizeIs(testing::Gt(10)));
  for (const char* packets : {"1", "7", "50"}) {
    const std::string folder = MakeTempDir();
    ASSERT_EQ(RunProgram({"editcap", "-c", packets, path, folder + "/s1.pcap"}).exit_code, 0);
    std::vector<std::string> files;
    for (const auto& file : std::filesystem::directory_iterator(folder)) {
      files.push_back(file.path());
    }
    std::ranges::shuffle(files, std::mt19937(1));
    EXPECT_EQ(WithoutPlaces(files), whole) << packets;
  }
}

TEST(CaptureForms, EveryVariantOfPcapIsReadAndSoIsAPipe) {
  CaptureBuilder capture;
  capture.ToMme({kUe.Initial(Attach(kAlice, "nowhere"))}).ToEnb({kUe.Down(Refusal())});
  const std::string path = File(capture);
  for (const std::string format : {"modpcap", "nsecpcap", "rh6_1pcap"}) {
    ASSERT_EQ(RunProgram({"editcap", "-F", format, path, path + format}).exit_code, 0);
    ExpectLines(Replay({"--json", path + format}), {kRefusedAlike});
  }
  ExpectLines(RunEsmctl({"replay", "--json", "--policy", PolicyFile(), "-"}, capture.pcap()),
              {kRefusedAlike});
}

TEST(CaptureForms, S1apAsSrsranSavesIt) {
  const S1Connection bob = {2, 2};
  CaptureBuilder capture(Link::kSrsranS1ap);
  capture.Packet(kUe.Initial(Attach(kAlice, "nowhere")))
      .Packet(bob.Initial(Attach(kBob, "ims")))
      .Packet(kUe.Down(Refusal()));
  ExpectLines(Replay({"--json", File(capture)}), {kRefusedAlike, "{'apn':'ims', 'real':null}"});
}

TEST(CaptureForms, NasAsSrsranSavesItIsDecipheredUnderItsHeader) {
  CaptureBuilder capture(Link::kSrsranNas);
  for (const std::string& nas : {AttachWithheld(kAlice), SecurityModeCommand(2),
                                 Information("internet"), Protected(AttachAccept(1, "internet", 7)),
                                 "0202d011" + ApnIe("internet"), Protected("0202d137")}) {
    capture.Packet(FromHex(nas));
  }
  ExpectLines(Replay({"--json", File(capture)}),
              {"{'imsi':'001010000000001', 'requested_apn':'internet', 'difference':'none'}",
               "{'imsi':'001010000000001', 'esm_cause':55, 'difference':'none'}"});
}

TEST(CaptureForms, ATraceOfRealDevicesMessagesLosesNone) {
  const std::string path = FieldDataPath("nas-messages.tsv");
  if (path.empty()) GTEST_SKIP() << "no field data";
  CaptureBuilder capture(Link::kSrsranNas);
  std::vector<std::string> expected;
  const std::vector<std::string> rows = absl::StrSplit(ReadFile(path), '\n', absl::SkipEmpty());
  for (const std::string& row : std::span(rows).subspan(1)) {
    const std::vector<std::string> cells = absl::StrSplit(row, '\t');
    if (!cells[3].ends_with("request")) continue;
    capture.Packet(FromHex(cells[2]));
    const std::string apn = cells[7] == "-" ? "null" : "'" + cells[7] + "'";
    expected.push_back("{'pti':" + cells[4] + ", 'requested_apn':" + apn + "}");
  }
  ExpectLines(Replay({"--json", File(capture)}), expected);
}

TEST(CaptureForms, AModemsTraceHasEachMessageTwiceAndPadded) {
  const std::string request = "0203d011" + ApnIe("nowhere");
  CaptureBuilder capture;
  for (const std::string& nas : {request + "000000", Protected(request),
                                 Protected("9c41e07a55b3c1"), std::string("0203d11b3701ac")}) {
    capture.Packet(Gsmtap(nas));
  }
  const ProgramResult result = Replay({"--json", File(capture)});
  ExpectLines(result, {kRefusedAlike});
  EXPECT_THAT(result.err, HasSubstr("4 traced NAS messages; 0 ciphered"));
}

TEST(CaptureForms, AnAnswerMayComeByAnotherPathOfTheAssociation) {
  const S1Connection other_enb = {1, 2};
  const S1Connection later = {3, 3};
  CaptureBuilder capture;
  capture.ToMme({other_enb.Initial(Attach(kBob, "ims"))}, 2)
      .ToEnb({other_enb.Down(SecurityModeCommand(0))}, 2)
      .ToMme({kUe.Initial(AttachWithheld(kAlice))})
      .UseSecondPath()
      .ToEnb({kUe.Down(Protected("0201d9"))})
      .ToMme({kUe.Up(Information("nowhere"))})
      .UseSecondPath(false)
      .ToEnb({kUe.Down(Refusal())})
      .ToMme({later.Initial(Attach(kBob, "nowhere"))})
      .UseSecondPath()
      .ToEnb({later.Down(Refusal())});
  ExpectLines(Replay({"--json", File(capture)}),
              {"{'apn':'ims', 'real':null}", kRefusedAlike, kRefusedAlike});
}

TEST(UeState, AnAttachRejectAnswersItsAttachWhateverItsPti) {
  CaptureBuilder capture;
  capture.ToMme({kUe.Initial(Attach(kAlice, "ims"))}).ToEnb({kUe.Down(AttachReject("0200d126"))});
  const ProgramResult result = Replay({"--json", File(capture)});
  ExpectLines(result, {"{'real':{'esm_cause':38}, 'difference':'verdict'}"});
  EXPECT_THAT(result.out, HasSubstr("wrong PTI: 0, where the request has 1"));
}

TEST(UeState, AConnectionIsGoneWithItsRadioBearerOrItsPlaceInATrackingAreaUpdate) {
  CaptureBuilder capture;
  capture.ToMme({kUe.Initial(Attach(kAlice, "internet"))})
      .ToEnb({kUe.Down(Protected(AttachAccept(1, "internet", 7)))});
  const auto connect = [&capture](int pti) -> CaptureBuilder& {
    return capture.ToMme({kUe.Up(Protected("020" + std::to_string(pti) + "d011" + ApnIe("ims")))})
        .ToEnb({kUe.ErabSetup(Protected(ActivateDefaultBearer(6, pti, "ims")))});
  };
  connect(2).ToMme({kUe.ErabSetupFailed(6)});
  connect(3).ToMme({kUe.ErabReleased(6)});
  // Only bearer 5 is active.
  connect(4).ToMme({kUe.Up(Protected("074800" + GutiIdentity(7) + "57022000"))});
  connect(5).ToMme({kUe.ErabModifyFailed(6)});
  connect(6);
  std::vector<std::string> expected(5, "{'verdict':'accept', 'difference':'none'}");
  expected.emplace_back("{'esm_cause':55}");
  ExpectLines(Replay({"--json", File(capture)}), expected);
}

ProgramResult Diff(const CaptureBuilder& capture, const std::string& more_rules = "",
                   const std::string& flag = "--json") {
  return RunEsmctl(
      {"diff", "--exit-code", flag, PolicyFile(), PolicyFile(more_rules), File(capture)});
}

TEST(Unknown, ACipheredApnIsNoProofThatNothingChanges) {
  CaptureBuilder capture;
  capture.ToMme({kUe.Initial(AttachWithheld(kAlice))})
      .ToEnb({kUe.Down(SecurityModeCommand(2))})
      .ToMme({kUe.Up(Protected("9c41e07a55b3"))});
  const ProgramResult result = Diff(capture);
  EXPECT_EQ(result.exit_code, 1);
  ExpectHas(nlohmann::json::parse(result.out), "{'requests':1, 'unknown':1, 'changed':0}");
  EXPECT_THAT(result.err, HasSubstr("--allow-unknown"));

  const ProgramResult allowed = Diff(capture, "", "--allow-unknown");
  EXPECT_EQ(allowed.exit_code, 0);
  EXPECT_THAT(allowed.out, HasSubstr("1 request unknown: the APN is ciphered"));
  EXPECT_THAT(Replay({File(capture)}).out, HasSubstr("UNKNOWN  the APN is ciphered"));
}

TEST(Unknown, ACipheredMessageMayBeARequestUnlessTheAttachAccountsForIt) {
  CaptureBuilder capture;
  capture.ToMme({kUe.Initial(Attach(kAlice, "ims"))})
      .ToEnb({kUe.Down(SecurityModeCommand(2))})
      .ToMme({kUe.Up("47 00000000 00 9c41"), kUe.Up(Protected("9c41e07a55b3"))});
  EXPECT_EQ(Diff(capture).exit_code, 0);
  capture.ToMme({kUe.Up(Protected("5be07a9c41"))});
  const ProgramResult result = Diff(capture);
  EXPECT_EQ(result.exit_code, 1);
  ExpectHas(nlohmann::json::parse(result.out), "{'unknown':0, 'possible_requests':1}");
}

TEST(Unknown, AMissingImsiMattersOnlyToAPolicyThatLooksAtIt) {
  CaptureBuilder capture;
  capture.ToMme({kUe.Initial(AttachRequest(GutiIdentity(5), "0201d011"))});
  EXPECT_EQ(Diff(capture).exit_code, 0);
  EXPECT_EQ(Diff(capture, kBarsAlice).exit_code, 1);
}

TEST(Unknown, ARatThatTheCaptureDoesNotShowMattersToARuleOrAnApnThatLooksAtIt) {
  const std::string rule = "  - {name: r, when: {rat: nb_iot}, reject: 31}\n";
  CaptureBuilder capture;
  capture.ToMme({kUe.Initial(Attach(kAlice, "ims"))});
  EXPECT_THAT(Diff(capture, rule, "--allow-unknown").out, HasSubstr("1 request unknown: the RAT"));
  EXPECT_EQ(Diff(capture, rule, "--rat=lte").exit_code, 0);
  capture.ToMme({kUe.Initial(Attach(kBob, "meters"))});
  ExpectHas(nlohmann::json::parse(Diff(capture).out), "{'requests':2, 'unknown':1}");
}

TEST(Unknown, APacketThatTheCaptureCutShortIsNotJudged) {
  CaptureBuilder capture;
  capture.ToMme({kUe.Initial(Attach(kAlice, "internet"))});
  const std::string path = File(capture);
  ASSERT_EQ(RunProgram({"editcap", "-s", "88", path, path + ".short"}).exit_code, 0);
  const ProgramResult result =
      RunEsmctl({"diff", "--exit-code", PolicyFile(), PolicyFile(), path + ".short"});
  EXPECT_EQ(result.exit_code, 1);
  EXPECT_THAT(result.err, HasSubstr("capture whole packets"));
}

}  // namespace
}  // namespace esm::test
