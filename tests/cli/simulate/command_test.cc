// esmctl simulate, as an operator runs it.
#include <string>
#include <vector>

#include "gmock/gmock.h"
#include "google/protobuf/struct.pb.h"
#include "google/protobuf/util/json_util.h"
#include "gtest/gtest.h"
#include "tests/support/support.h"

namespace esm::test {
namespace {

using ::google::protobuf::Value;
using ::testing::HasSubstr;
using ::testing::Not;

constexpr char kPolicy[] = R"(
apns:
  internet: {}
  meters.iot: {pdn_types: [non_ip], rats: [nb_iot], capacity: 100/s}
  "*": {capacity: 10/s}
rules:
  - {name: acme, when: {imsi_prefix: ["0010177"]}, capacity: 20/s}
  - {name: blocked, when: {imsi_prefix: ["0010188"], low_priority: true}, reject: 26,
     back_off: deactivated}
  - {name: stolen, when: {imsi: ["001010000000077"]}, reject: 8, back_off: 1h}
  - {name: endless, when: {imsi_prefix: ["0010199"]}, reject: 26, back_off: 10h}
)";

ProgramResult Simulate(std::vector<std::string> flags, const std::string& apn = "meters.iot") {
  flags.insert(flags.begin(),
               {"simulate", "--policy=" + WriteTempFile("policy.yaml", kPolicy), "--apn=" + apn});
  return RunEsmctl(flags);
}

Value SimulateJson(std::vector<std::string> flags, const std::string& apn = "meters.iot") {
  flags.emplace_back("--json");
  const ProgramResult result = Simulate(flags, apn);
  EXPECT_EQ(result.exit_code, 0) << result.err;
  Value json;
  EXPECT_TRUE(google::protobuf::util::JsonStringToMessage(result.out, &json).ok()) << result.out;
  return json;
}

Value At(Value json, const std::vector<std::string>& path) {
  for (const std::string& key : path) json = Value(json.struct_value().fields().at(key));
  return json;
}

double Number(const Value& json, const std::vector<std::string>& path) {
  return At(json, path).number_value();
}

TEST(SimulateCommand, PrintsThePolicyBesideFixedAndRandomTimers) {
  const Value json = SimulateJson({"--devices=20000", "--within=60s"});
  EXPECT_NEAR(Number(json, {"drain_ratio"}), 1.2, 0.2);
  EXPECT_NEAR(Number(json, {"rejects_per_device"}), 1.15, 0.45);
  EXPECT_NEAR(Number(json, {"baselines", "fixed", "drain_ratio"}), 4.8, 0.05);
  EXPECT_NEAR(Number(json, {"baselines", "fixed", "rejects_per_device"}), 1.2, 0.05);
  EXPECT_NEAR(Number(json, {"baselines", "random", "drain_ratio"}), 3.3, 0.05);
  EXPECT_NEAR(Number(json, {"baselines", "random", "rejects_per_device"}), 0.7, 0.05);

  const std::string text = Simulate({"--devices=20000"}).out;
  EXPECT_THAT(text, HasSubstr("admitting them takes 3m20s"));
  EXPECT_THAT(text, testing::ContainsRegex("Drain ratio +1\\.[0-9]+ +4\\.80 +3\\.[0-9]+\n"));
}

TEST(SimulateCommand, ReportsEachKindOfDevice) {
  const Value json = SimulateJson({"--devices=2000", "--within=5s", "--ignore-timers=10%",
                                   "--low-priority=25%", "--never-return=20%", "--background=9/s"});
  EXPECT_NEAR(Number(json, {"ignoring_timers", "devices"}), 200, 3);
  EXPECT_NEAR(Number(json, {"low_priority", "devices"}), 500, 3);
  EXPECT_NEAR(Number(json, {"admitted"}), 1650, 50);
  EXPECT_GT(Number(json, {"background", "devices"}), 100);
}

TEST(SimulateCommand, RunsAttachesAgainstAGatewayWithALimitOfItsOwn) {
  const Value json = SimulateJson({"--devices=500", "--within=10s", "--attach", "--give-up=100%",
                                   "--delay=0.2s..1s", "--gateway=20/s", "--outage=30s"},
                                  "internet");
  EXPECT_EQ(Number(json, {"capacity_per_second"}), 20);
  EXPECT_NEAR(Number(json, {"least_seconds"}), 55, 0.1);
  // All but the stolen one.
  EXPECT_EQ(Number(json, {"admitted"}), 499);
  // Every first request times out, and with no T3402 every UE then sleeps for 12 minutes.
  EXPECT_GE(Number(json, {"baselines", "fixed", "gateway_requests_per_device"}), 2);
  EXPECT_GT(Number(json, {"baselines", "fixed", "drain_seconds"}), 720);
}

TEST(SimulateCommand, RepeatsItselfForTheSameSeed) {
  const auto run = [](const char* seed) {
    return Simulate({"--devices=1000", "--within=2s", "--shape=random", "--json", seed}).out;
  };
  EXPECT_EQ(run("--seed=7"), run("--seed=7"));
  EXPECT_NE(run("--seed=7"), run("--seed=8"));
}

TEST(SimulateCommand, MeasuresAgainstTheCapacityOfAMatchingRule) {
  for (const char* apn : {"meters.iot", "internet"}) {
    const Value json = SimulateJson({"--devices=100", "--imsi-prefix=0010177"}, apn);
    EXPECT_EQ(Number(json, {"capacity_per_second"}), 20);
  }
}

TEST(SimulateCommand, DevicesStayAwayAfterADeactivatedTimer) {
  const Value json = SimulateJson({"--devices=100", "--imsi-prefix=0010188", "--low-priority=50%"});
  EXPECT_EQ(Number(json, {"low_priority", "admitted"}), 0);
  EXPECT_EQ(Number(json, {"low_priority", "rejects_per_device"}), 1);
  EXPECT_NEAR(Number(json, {"admitted"}), 50, 2);
}

TEST(SimulateCommand, ABarredSubscriberDoesNotKeepTheStormFromDraining) {
  const Value json = SimulateJson({"--devices=100", "--within=10s", "--ignore-timers=100%"});
  EXPECT_EQ(Number(json, {"admitted"}), 99);
  EXPECT_EQ(Number(json, {"drain_seconds"}), 9.9);
}

TEST(SimulateCommand, SaysWhenAStormIsBelowTheCapacity) {
  EXPECT_THAT(Simulate({"--devices=10"}, "a").out, HasSubstr("more slowly"));
  EXPECT_THAT(Simulate({"--devices=2000", "--within=1s"}, "a").out, Not(HasSubstr("more slowly")));
}

TEST(SimulateCommand, CutsShortAStormThatNeverDrains) {
  const Value json = SimulateJson({"--devices=10", "--imsi-prefix=0010199"});
  EXPECT_TRUE(At(json, {"drain_ratio"}).has_null_value());
  EXPECT_TRUE(At(json, {"cut_short"}).bool_value());
  // Every ten hours for two weeks.
  EXPECT_EQ(Number(json, {"rejects_per_device"}), 34);
}

TEST(SimulateCommand, WritesAPageThatStandsAloneAndKeepsTheApnAsText) {
  const std::string path = MakeTempDir() + "/storm.html";
  ASSERT_EQ(Simulate({"--devices=2000", "--report=" + path}, "<script>").exit_code, 0);
  const std::string page = ReadFile(path);
  for (const char* part : {"Devices waiting", "Admitted load", "Offered load", "&lt;script&gt;"}) {
    EXPECT_THAT(page, HasSubstr(part));
  }
  EXPECT_THAT(page, Not(testing::ContainsRegex("<script|src=|href=|[ LVH]-?(nan|inf)")));
}

TEST(SimulateCommand, NamesWhatIsWrong) {
  struct Case {
    std::vector<std::string> flags;
    std::string apn;
    int exit_code;
    std::string message;
  };
  const std::vector<Case> cases = {
      {{"--devices=0"}, "a", 2, "--devices must be from 1"},
      {{"--devices=1", "--within=60"}, "a", 2, "--within: \"60\" has no unit"},
      {{"--devices=1", "--within=25h"}, "a", 2, "longer than 24h"},
      {{"--devices=1", "--shape=square"}, "a", 2, "--shape: \"square\" is not one of"},
      {{"--devices=1", "--never-return=101%"}, "a", 2, "not a share from 0% to 100%"},
      {{"--devices=1", "--background=5"}, "a", 2, "--background: \"5\" is not a rate"},
      {{"--devices=1", "--imsi-prefix=00101777"}, "a", 2, "is not 1 to 7 digits"},
      {{"--devices=1", "--give-up=10%"}, "a", 2, "--give-up needs --attach"},
      {{"--devices=1", "--delay=2s..1s"}, "a", 2, "ends before it starts"},
      {{"--devices=1", "--gateway=5"}, "a", 2, "--gateway: \"5\" is not a rate"},
      {{"--devices=1", "--gateway-timeout=0.5s"}, "a", 2, "is between 0s and 1s"},
      {{"--devices=1", "--imei=12"}, "a", 2, "--imei"},
      {{"--devices=1", "--rat=5g"}, "a", 2, "--rat"},
      {{"--devices=1", "--start=noon"}, "a", 2, "--start"},
      {{"--devices=1"}, "internet", 1, "has no capacity"},
      {{"--devices=1", "--rat=lte_m"}, "meters.iot", 1, "gives #66"},
      {{"--devices=1", "--background=10/s"}, "a", 1, "leaves the storm nothing"},
      {{"--devices=1", "--report=" + MakeTempDir() + "/no/a.html"}, "a", 1, "cannot write"},
  };
  for (const Case& wrong : cases) {
    const ProgramResult result = Simulate(wrong.flags, wrong.apn);
    EXPECT_EQ(result.exit_code, wrong.exit_code) << wrong.message;
    EXPECT_THAT(result.err, HasSubstr(wrong.message));
  }
}

}  // namespace
}  // namespace esm::test
