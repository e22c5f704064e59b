// Seeing who is refused, and shedding them, on a real server.
#include <filesystem>
#include <string>
#include <vector>

#include "absl/strings/str_split.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/support/server_process.h"

namespace esm::test {
namespace {

using testing::AllOf;
using testing::ContainsRegex;
using testing::HasSubstr;
using testing::Not;

std::string Policy(const std::string& barred, const std::string& timer = "1h") {
  return R"(emergency_apn: sos
apns: {internet: , sos: , slow: {capacity: 1/min, follow_gateway_back_off: true}}
rules:
  - {name: unpaid, when: {imsi: )" +
         barred + "}, reject: 8, back_off: " + timer + R"(}
  - {name: trial, when: {imsi_prefix: 0010100000009}, capacity: 1000/s}
)";
}

v1::DecideRequest From(const std::string& tac, int64_t subscriber, const std::string& apn) {
  v1::DecideRequest request = PdnRequest(TestImsi(subscriber), apn);
  request.set_imei(tac + "0000000");
  return request;
}

class OnCall : public testing::Test {
 protected:
  std::string Output(const std::vector<std::string>& arguments) const {
    const ProgramResult result = server_.Esmctl(arguments);
    EXPECT_EQ(result.exit_code, 0) << result.err;
    return result.out;
  }
  std::string Why(int64_t subscriber) const { return Output({"why", TestImsi(subscriber)}); }
  std::string Stored() const { return ReadFile(server_.data_dir() + "/rejects"); }

  ServerProcess server_{{.policy = Policy(TestImsi(1))}};
};

TEST_F(OnCall, WhyOutlivesAKillAndFollowsThePolicy) {
  // A PDN CONNECTIVITY REQUEST for "internet", with a password in its protocol options.
  v1::DecideRequest request;
  request.set_imsi(TestImsi(1));
  request.set_nas_pdu("\x02\x01\xd0\x11\x28\x09\x08internet\x27\x0a\x80\xc0\x23\x06secret");
  server_.Decide(request);
  // The answer's page is written after the entry's.
  ASSERT_TRUE(Eventually([&] {
    return std::filesystem::exists(server_.data_dir() + "/rejects") &&
           Stored().find("unpaid") != std::string::npos &&
           Stored().find("internet") != std::string::npos;
  }));
  server_.Kill();
  server_.Start();
  EXPECT_THAT(Why(1), AllOf(HasSubstr("#8 operator_determined_barring"), HasSubstr("APN internet"),
                            ContainsRegex("the rule unpaid, .*yaml:4"),
                            ContainsRegex("tries again +at .* UTC .in 5.m"),
                            ContainsRegex("freed by .*switching off")));
  EXPECT_THAT(Stored(), Not(HasSubstr("secret")));
  EXPECT_EQ(server_.Status().storage().records(), 0);

  server_.Decide(request);
  EXPECT_THAT(Why(1), AllOf(HasSubstr("2 times since"), HasSubstr("refused again")));
  server_.WritePolicy(Policy(TestImsi(1), "5m"));
  Output({"reload"});
  EXPECT_THAT(Why(1), ContainsRegex("answer otherwise: #8.*timer 5m"));
  server_.WritePolicy(Policy(TestImsi(2)));
  Output({"reload"});
  EXPECT_THAT(Why(1), HasSubstr("answer otherwise: accept"));
  server_.Decide(request);
  EXPECT_THAT(Why(1), ContainsRegex("accepted since +yes"));
}

TEST_F(OnCall, WhyNamesTheCapacityAndLeavesOutDryRuns) {
  for (int i = 2; i < 6; ++i) server_.Decide(PdnRequest(TestImsi(i), "slow"));
  EXPECT_THAT(Why(5), AllOf(ContainsRegex("capacity of apn/slow, .*yaml:2"),
                            HasSubstr("holds a back-off for slow"), Not(HasSubstr("otherwise"))));
  EXPECT_THAT(Output({"top"}), ContainsRegex("apn/slow .*% +[1-9] +[0-9]+m"));

  v1::DecideRequest trial = PdnRequest(TestImsi(1), "internet");
  trial.set_dry_run(true);
  server_.Decide(trial);
  EXPECT_THAT(Why(1), HasSubstr("no reject is on record"));
}

TEST_F(OnCall, FlagsTurnBothOff) {
  server_.Decide(PdnRequest(TestImsi(1), "internet"));
  server_.Stop();
  ASSERT_THAT(Stored(), HasSubstr("unpaid"));
  server_.flags() = {"--no-history", "--no-top"};
  server_.Start();
  EXPECT_EQ(server_.Decide(PdnRequest(TestImsi(1), "internet")).decided_by(), "unpaid");
  EXPECT_THAT(server_.Esmctl({"why", TestImsi(1)}).err, HasSubstr("--no-history"));
  EXPECT_THAT(server_.Esmctl({"top"}).err, HasSubstr("--no-top"));
  EXPECT_FALSE(std::filesystem::exists(server_.data_dir() + "/rejects"));
}

TEST_F(OnCall, AnApnWithControlCharactersStaysText) {
  v1::DecideRequest request;
  request.set_imsi(TestImsi(2));
  request.set_nas_pdu("\x02\x01\xd0\x11\x28\x08\x07\x1b[2J\n\x07\x9b");
  server_.Decide(request);
  server_.Decide(PdnRequest(TestImsi(2), "%s internet "));
  for (const std::string& shown : {Why(2), Output({"top"})}) {
    EXPECT_THAT(
        shown, AllOf(ContainsRegex("unreadable|could not be read"), HasSubstr("%s internet\\x20")));
    EXPECT_EQ(shown.find_first_of("\x1b\x07\x9b"), std::string::npos);
  }
}

TEST_F(OnCall, TopFindsALoopingModelAndOneCommandQuietsIt) {
  std::vector<v1::DecideRequest> requests;
  for (int i = 0; i < 5000; ++i) {
    requests.push_back(From(std::to_string(35'000'000 + i % 20), 1000 + i, "internet"));
    if (i % 10 == 0) requests.push_back(From("86000001", 100 + i % 500 / 10, "Wrong"));
  }
  server_.DecideAll(requests);
  EXPECT_THAT(Output({"top"}), ContainsRegex("ACCEPTS\nWrong +500 +0  86000001 +500 +0\n"));
  EXPECT_THAT(Output({"top", "--json"}), HasSubstr(R"("imei_tacs":[{"name":"86000001")"));

  Output({"congestion", "set", "--tac=86000001", "--for=1h"});
  server_.Restart();
  const v1::DecideResponse shed = server_.Decide(From("86000001", 100, "Wrong"));
  EXPECT_EQ(shed.esm_cause(), v1::ESM_CAUSE_INSUFFICIENT_RESOURCES);
  EXPECT_GT(shed.back_off().duration().seconds(), 0);
  EXPECT_EQ(server_.Decide(From("35000001", 2, "internet")).verdict(), v1::VERDICT_ACCEPT);
  v1::DecideRequest emergency = From("86000001", 101, "");
  emergency.mutable_request()->set_request_type(v1::REQUEST_TYPE_EMERGENCY);
  EXPECT_EQ(server_.Decide(emergency).verdict(), v1::VERDICT_ACCEPT);
  v1::DecideRequest priority = From("86000001", 102, "internet");
  priority.mutable_subscription()->set_mps_priority(true);
  EXPECT_EQ(server_.Decide(priority).verdict(), v1::VERDICT_ACCEPT);
}

TEST_F(OnCall, EveryNameThatIsListedCanBeCleared) {
  EXPECT_THAT(server_.Esmctl({"congestion", "set", "--rule=trail", "--for=1h"}).err,
              HasSubstr("did you mean \"trial\""));
  Output({"congestion", "set", "rule/trial", "--for=1h"});
  EXPECT_EQ(server_.Decide(PdnRequest(TestImsi(901), "internet")).decided_by(),
            "manual_congestion");
  EXPECT_EQ(server_.Decide(PdnRequest(TestImsi(2), "internet")).verdict(), v1::VERDICT_ACCEPT);
  Output({"congestion", "set", "tac/86000001", "--for=1h"});
  Output({"congestion", "set", "apn/internet", "--for=1h"});
  v1::DecideRequest failed = PdnRequest(TestImsi(3), "slow");
  failed.mutable_failure()->set_gtpv2_cause(113);
  failed.mutable_failure()->mutable_pgw_back_off_time()->set_seconds(600);
  server_.Decide(failed);
  ASSERT_EQ(server_.Status().congestion().gateways_size(), 1);

  const std::vector<std::string> lines =
      absl::StrSplit(Output({"congestion", "list"}), '\n', absl::SkipEmpty());
  EXPECT_THAT(lines, testing::SizeIs(6));
  for (const std::string& line : lines) {
    const ProgramResult cleared =
        server_.Esmctl({"congestion", "clear", line.substr(0, line.find(':'))});
    EXPECT_EQ(cleared.exit_code, 0) << line;
    EXPECT_EQ(cleared.err, "") << line;
  }
  EXPECT_EQ(server_.Status().congestion().manual_size(), 0);
  EXPECT_EQ(server_.Status().congestion().gateways_size(), 0);
}

}  // namespace
}  // namespace esm::test
