// esmctl decide, decode and causes.
#include "cli/inspect/pasted_hex.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/support/samples.h"
#include "tests/support/server_process.h"

namespace esm::test {
namespace {

using testing::AllOf;
using testing::ContainsRegex;
using testing::HasSubstr;
using testing::Not;
using testing::StartsWith;

constexpr char kPolicy[] = R"(
default_apn: internet
apns: {internet: {pdn_types: [ipv6]}, ims: {}}
causes: {26: {back_off: 5m}}
)";

ProgramResult Offline(std::vector<std::string> arguments, const std::string& input = "") {
  arguments.insert(arguments.begin(), {"decide", "--policy", WriteTempFile("p.yaml", kPolicy)});
  return RunEsmctl(arguments, input);
}

TEST(PastedHex, IsReadInAnyUsualForm) {
  for (const char* text :
       {"0205d034", "02 05 D0 34", "02:05:d0:34", "0x0205D034", "0x2, 0x5, 0xd0, 0x34",
        "0205\r\nd034\r\n", "0205d\n034", "\\x02\\x05\\xd0\\x34", "02-05-D0-34", "0x020x050xd00x34",
        "\t02\u00A005 d034 "}) {
    EXPECT_EQ(cli::ParsePastedHex(text).value_or("no"), FromHex("0205d034")) << text;
  }
}

// Its text column is all hex digits.
const std::string kDumped = FromHex("0205d011 2810 0f") + "cafe0123beef456";

TEST(PastedHex, IsReadAsProgramsDumpIt) {
  const std::vector<std::pair<std::string, std::string>> dumps = {
      {"Wireshark",
       "0000   02 05 d0 11 28 10 0f 63 61 66 65 30 31 32 33 62   ....(..cafe0123b\r\n"
       "0010   65 65 66 34 35 36                                 eef456\r\n"},
      {"Wireshark, from within a packet and with no text",
       "0040  02 05 d0 11 28 10 0f 63  61 66 65 30 31 32 33 62\n0050  65 65 66 34 35 36"},
      {"xxd",
       "00000000: 0205 d011 2810 0f63 6166 6530 3132 3362  ....(..cafe0123b\n"
       "00000010: 6565 6634 3536                           eef456\n"},
      {"hexdump -C",
       "00000000  02 05 d0 11 28 10 0f 63  61 66 65 30 31 32 33 62  |....(..cafe0123b|\n"
       "00000010  65 65 66 34 35 36                                 |eef456|\n00000016\n"},
      {"tcpdump",
       "\t0x0000:  0205 d011 2810 0f63 6166 6530 3132 3362  ....(..cafe0123b\n"
       "\t0x0010:  6565 6634 3536                           eef456\n"}};
  for (const auto& [program, dump] : dumps) {
    EXPECT_EQ(cli::ParsePastedHex(dump).value_or("no"), kDumped) << program;
  }
  EXPECT_EQ(cli::ParsePastedHex("0000 02 05 d0 31 ...1").value_or("no"), FromHex("0205d031"));
  EXPECT_EQ(cli::ParsePastedHex("0000: 6162 6364  abcd\n*\n000c: 65  e").value_or("no"),
            "abcdabcdabcde");
  EXPECT_THAT(cli::ParsePastedHex("0000  02 05\n0010  d0").status().ToString(),
              HasSubstr("line 2: its offset should be 0002"));
  EXPECT_THAT(cli::ParsePastedHex("0000000 0502 31d0").status().ToString(),
              HasSubstr("hexdump -C"));
}

TEST(PastedHex, PaddingIsNamedButTheZerosOfAnIeAreNot) {
  EXPECT_THAT(Offline({"0205d021 000000"}).out, HasSubstr("3 zero octets of padding"));
  EXPECT_THAT(RunEsmctl({"decode", "--json", "0205d11a 370100 0000"}).out,
              HasSubstr(R"("padding":2)"));
  EXPECT_THAT(RunEsmctl({"decode", "0205d021 2704 80000d00"}).out, Not(HasSubstr("padding")));
}

TEST(PastedHex, AFaultIsPlaced) {
  const auto fault = [](const char* text) {
    return std::string(cli::ParsePastedHex(text).status().message());
  };
  EXPECT_EQ(fault("02 05\nd0 zz"), "hex, line 2, column 4: a hex digit is expected");
  EXPECT_EQ(fault("02 5 d0 3"), "hex, line 1, column 4: an octet lacks its second digit");
  EXPECT_EQ(fault("020\n"), "hex, line 1, column 3: an octet lacks its second digit");
  EXPECT_EQ(fault(" "), "hex: there are no digits");
}

TEST(Decide, TakesFlagsOrHex) {
  EXPECT_THAT(Offline({"--pdn-type=IPv4", "--pti=2", "--in-attach"}).out,
              AllOf(StartsWith("reject #51"), HasSubstr("0744137800040202d133")));
  EXPECT_THAT(Offline({"02", "05", "D0", "31"}).out, StartsWith("accept with #51"));
  EXPECT_THAT(
      Offline({"-", "--esm-information-response", kInformationResponse, "--json"}, kAttachRequest)
          .out,
      HasSubstr(R"("apn":"ims")"));
  EXPECT_THAT(Offline({"--gtpv2-cause=113", "--pgw-back-off-time=1h", "--explain"}).out,
              AllOf(HasSubstr("1h (37 01 21)"), HasSubstr("The UE waits 1h")));
}

TEST(Decide, AFlagIsSpelledAsInAPolicy) {
  const std::string policy = WriteTempFile("p.yaml", R"(
apns: {ims: {}}
rules: [{name: night, when: {rat: NB-IoT, time: {from: "22:00", to: "06:00"}}, reject: 31}]
)");
  const auto decide = [&](const std::string& flag) {
    return RunEsmctl({"decide", "--policy", policy, "--apn=ims", "--rat=NB-IoT", flag}).out;
  };
  EXPECT_THAT(decide("--at=2030-01-31 23:00"), StartsWith("reject #31"));
  EXPECT_THAT(decide("--at=2030-01-31t23:00:00z"), StartsWith("reject #31"));
  EXPECT_THAT(decide("--at=2030-01-31T23:00:00+05:00"), StartsWith("accept"));
  EXPECT_THAT(decide("--esm-cause=network_failure"), StartsWith("reject #38"));
  for (const std::string day : {"1d", "24 hours", "86400000000us"}) {
    EXPECT_THAT(Offline({"--gtpv2-cause=113", "--pgw-back-off-time=" + day}).out,
                HasSubstr("24h (37 01 38)"));
  }
}

TEST(Decide, JsonLinesShareStateAndFailOneByOne) {
  const ProgramResult result = Offline({"--requests=-", "--json"},
                                       R"({"nas_pdu": "0205d021", "failure": {"gtpv2_cause": 113}}
{"nas_pdu": "0205d021", "imsi": "abc"}

{"nonsense": 1}
{"nasPdu": "AgXQIQ=="}
)");
  EXPECT_EQ(result.exit_code, 1);
  EXPECT_THAT(result.err, AllOf(HasSubstr("-:2: imsi: must be"), ContainsRegex("-:4: .*nonsense")));
  EXPECT_EQ(std::ranges::count(result.out, '\n'), 4);
  EXPECT_THAT(result.out, HasSubstr(R"("decided_by":"stored_back_off")"));
}

TEST(Decide, FlagsFillInWhatAJsonLineLeavesOut) {
  const ProgramResult result =
      Offline({"--requests=-", "--apn=ims"}, "{}\n{\"nas_pdu\": \"0205d011\"}\n");
  EXPECT_THAT(result.out, ContainsRegex("^accept.*APN +ims"));
  EXPECT_THAT(result.err, HasSubstr("-:2: it has a message"));
}

TEST(Decide, ALineTakesTheWordsAndTheDefaultsOfATestFile) {
  const ProgramResult result = Offline({"--requests=-"}, R"({"imsi": "imsi-001010000000001"}
# A comment.
{"request": {"apn": "ims", "pti": null}}
{"request": {"pdn_type": "ipv4"}, "access": {"rat": "Cat-M", "serving_plmn": "001/01"}}
{imsi: 001010000000002, failure: {gtpv2_cause: 113, pgw_back_off_time: 1h}}
{"request": {"pti": 0, "pdnType": "PDN_TYPE_IPV6"}}
)");
  EXPECT_EQ(result.err, "");
  EXPECT_THAT(result.out,
              ContainsRegex(
                  "^accept with #51.*\naccept\n.*\nreject #51.*\nreject #26.* 1h .*\nreject #81"));
}

TEST(Decide, TakesASubscriptionAndConnections) {
  EXPECT_THAT(Offline({"--apn=ims", "--subscribed=internet"}).out, HasSubstr("not_subscribed"));
  EXPECT_THAT(Offline({"--subscribed=internet,ims:ipv4", "--default-apn=ims"}).out,
              ContainsRegex("^accept with #50.*APN +ims"));
  EXPECT_THAT(Offline({"--barring=0x1"}).out, StartsWith("reject #8"));
  EXPECT_THAT(Offline({"--apn=ims", "--connection=ims"}).out, StartsWith("reject #55"));
  // A disconnect of bearer 6.
  EXPECT_THAT(Offline({"0205d206", "--connection=ims", "--connection=internet:ipv6:5:7"}).out,
              ContainsRegex("^accept.*APN +ims"));
  EXPECT_THAT(Offline({"--connection=a:5,b:5"}).err, HasSubstr("bearer 5 is given twice"));
  EXPECT_THAT(Offline({"--subscribed=a:ipv5"}).err, HasSubstr("--subscribed: unknown value"));
}

TEST(Decide, ANumberIsDecimalUnlessItSaysHex) {
  EXPECT_THAT(Offline({"--pti=010", "--apn=x"}).out, HasSubstr("020ad11b"));
  EXPECT_THAT(Offline({"--pti=0x10", "--apn=x"}).out, HasSubstr("0210d11b"));
}

TEST(Decide, ShowsASpaceAtTheEndOfAName) {
  EXPECT_THAT(Offline({"--apn=ims "}).out, HasSubstr("ims\\x20\n"));
}

TEST(Decide, WarnsOfAServersFlagThatDoesNothing) {
  const ProgramResult result = Offline({"--tls-ca=ca.pem"});
  EXPECT_EQ(result.exit_code, 0);
  EXPECT_THAT(result.err, HasSubstr("the TLS flags do nothing"));
}

TEST(Esmctl, NamesAnUnknownWordBeforeWhatIsMissing) {
  const std::vector<std::pair<std::vector<std::string>, std::string>> calls = {
      {{"backoffs"}, "backoffs is not known"},
      {{"backoff", "ls"}, "ls is not known"},
      {{"congestion", "set", "ims", "--fro=1m"}, "--fro=1m is not known"},
      {{"replay", "--", "log"}, "--policy is required"},
      {{"decode", "--ue-release=-3", "0205d11b"}, "--ue-release: must be 0 to 255"},
      {{"--server=unix:x", "status"}, "flags go after the subcommand"}};
  for (const auto& [arguments, complaint] : calls) {
    const ProgramResult result = RunEsmctl(arguments);
    EXPECT_EQ(result.exit_code, 2);
    EXPECT_THAT(result.err, HasSubstr(complaint));
  }
}

TEST(Decide, AsksAServer) {
  const ServerProcess server({.policy = kPolicy});
  const std::string imsi = "--imsi=" + TestImsi(1);
  EXPECT_THAT(server.Esmctl({"decide", imsi, "--esm-cause=26", "--dry-run"}).out,
              HasSubstr("37 01 A5"));
  EXPECT_THAT(server.Esmctl({"decide", imsi}).out, StartsWith("accept"));
  server.Esmctl({"decide", imsi, "--esm-cause=26"});
  EXPECT_THAT(server.Esmctl({"decide", imsi}).out, HasSubstr("stored_back_off"));
}

TEST(Decide, AWrongCallExitsWith2AndSaysWhy) {
  const std::vector<std::pair<std::vector<std::string>, std::string>> calls = {
      {{"--rat=5g"}, R"("wb_eutran", "nb_iot", "lte_m")"},
      {{"--imsi=12ab"}, "imsi: must be 6 to 15 digits"},
      {{"--pti=256"}, "--pti"},
      {{"--apn=ims", "0205d011"}, "once"},
      {{"--server=127.0.0.1:1"}, "not both"},
      {{"--at=noon"}, "--at"},
      {{"0205dx"}, "column 6"}};
  for (const auto& [arguments, complaint] : calls) {
    const ProgramResult result = Offline(arguments);
    EXPECT_EQ(result.exit_code, 2) << arguments[0];
    EXPECT_THAT(result.err, HasSubstr(complaint));
  }
  EXPECT_THAT(Offline({"--requests=-"}, R"({"nas_pdu": "0205dO11"})").err,
              HasSubstr("nas_pdu: hex, line 1, column 6"));
  EXPECT_THAT(Offline({"--requests=/nowhere"}).err, HasSubstr("/nowhere: No such file"));
}

TEST(Decode, NamesEveryMessageThatWeReadOrWrite) {
  const std::vector<std::pair<std::string, std::string>> names = {
      {kAttachRequest, "PDN CONNECTIVITY REQUEST\n.*in attach +yes"},
      {kAllocationRequest, "BEARER RESOURCE ALLOCATION REQUEST\n.*QCI +9"},
      {kReleasingModification, "BEARER RESOURCE MODIFICATION REQUEST\n.*#36"},
      {kDisconnectRequest, "PDN DISCONNECT REQUEST\n.*bearer +5"},
      {kInformationResponse, "ESM INFORMATION RESPONSE\n.*APN +ims"},
      {"0744137800070201d11a3701a5", "PDN CONNECTIVITY REJECT\n.*back-off +5m.*EMM cause +#19"},
      {"0209e861", "ESM STATUS\n.*#97"},
      {"5200cd1a3701a5", "DEACTIVATE EPS BEARER CONTEXT REQUEST\n.*T3396 +5m"},
      {"074e165f0125", "SERVICE REJECT\n.*T3346 +5m"}};
  for (const auto& [hex, pattern] : names) {
    EXPECT_THAT(RunEsmctl({"decode", hex}).out, ContainsRegex(pattern));
  }
  EXPECT_EQ(RunEsmctl({"decode", "0205"}).exit_code, 1);
}

TEST(Decode, ReportsBrokenRulesAndTheForecast) {
  EXPECT_THAT(RunEsmctl({"decode", "0205d1323701a5"}).out, ContainsRegex("ILLEGAL.*8.3.19.3"));
  EXPECT_THAT(RunEsmctl({"decode", "5200cd243701c5"}).out, ContainsRegex("8.3.12.3.*320 hours"));
  EXPECT_THAT(RunEsmctl({"decode", "0205d11c3701a5"}).out, Not(HasSubstr("ILLEGAL")));
  EXPECT_THAT(RunEsmctl({"decode", "--release=17", "0205d11c3701a5"}).out, HasSubstr("ILLEGAL"));
  EXPECT_THAT(RunEsmctl({"decode", "--json", "0205d11b"}).out,
              AllOf(HasSubstr(R"("broken_rules":[])"), HasSubstr(R"("min_wait":"720s")")));
}

TEST(Decode, ForecastsFromTheWholeAttachReject) {
  EXPECT_THAT(RunEsmctl({"decode", "0744167800040201d11a5f0125"}).out,
              ContainsRegex("ATTACH REJECT\n.*EMM cause +#22.*T3346 +5m"));
  EXPECT_THAT(RunEsmctl({"decode", "--json", "07440f7800040201d142"}).out,
              AllOf(HasSubstr(R"("esm_cause":66)"), HasSubstr("tracking area")));
  EXPECT_THAT(RunEsmctl({"decode", "0744137800040201d11b160121"}).out,
              ContainsRegex("EMM cause +#19 esm_failure\n +T3402 +1m"));
}

TEST(Causes, ListsWhatEachAllows) {
  EXPECT_THAT(RunEsmctl({"causes"}).out,
              AllOf(ContainsRegex("\n26 +insufficient_resources +yes +no "),
                    ContainsRegex("\n27 +missing_or_unknown_apn +yes +with_back_off "),
                    ContainsRegex("\n50 +ipv4_only_allowed +no +yes ")));
  EXPECT_THAT(
      RunEsmctl({"causes", "--json", "--release=17"}).out,
      HasSubstr(
          R"({"esm_cause":28,"name":"unknown_pdn_type","back_off":"no","re_attempt":"yes",)"));
}

}  // namespace
}  // namespace esm::test
