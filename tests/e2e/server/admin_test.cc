#include <algorithm>
#include <atomic>
#include <csignal>
#include <filesystem>
#include <fstream>
#include <map>
#include <set>
#include <thread>

#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "google/protobuf/util/json_util.h"
#include "tests/e2e/server/common.h"

namespace esm::test {
namespace {

using grpc::StatusCode;
using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

template <typename Message>
Message FromJson(const std::string& json) {
  Message message;
  EXPECT_TRUE(google::protobuf::util::JsonStringToMessage(json, &message).ok()) << json;
  return message;
}

class Admin : public testing::Test {
 protected:
  // Of a command that must succeed.
  std::string Output(const std::vector<std::string>& arguments) const {
    const ProgramResult result = server_.Esmctl(arguments);
    EXPECT_EQ(result.exit_code, 0) << result.err;
    return result.out;
  }

  int CountRejects(int64_t first, int count) const {
    std::vector<v1::DecideRequest> requests;
    requests.reserve(count);
    for (int i = 0; i < count; ++i) requests.push_back(Accepted(first + i));
    return std::ranges::count(server_.DecideAll(requests), v1::VERDICT_REJECT,
                              &v1::DecideResponse::verdict);
  }

  ServerProcess server_{{.policy = kPolicy, .metrics = true, .flags = {"--threads=2"}}};
};

// Its one rule has the number in its name.
std::string NumberedPolicy(int number) {
  return absl::StrReplaceAll(kPolicy, {{"closed", absl::StrFormat("rule-%d", number)}});
}

TEST_F(Admin, AHundredReloadsUnderLoadFailNoCallAndMixNoVersions) {
  server_.Decide(PdnRequest(TestImsi(1), "full"));
  std::map<std::string, std::string> rule_of_version = {
      {server_.Status().policy().version(), "closed"}};
  std::atomic<int64_t> next_subscriber = 100;
  std::set<std::pair<std::string, std::string>> seen[2];
  {
    const std::jthread unary([&](const std::stop_token& stop) {
      while (!stop.stop_requested()) {
        const v1::DecideResponse answer = server_.Decide(Refused(next_subscriber++));
        seen[0].emplace(answer.policy_version(), answer.decided_by());
      }
    });
    const std::jthread stream([&](const std::stop_token& stop) {
      while (!stop.stop_requested()) {
        for (const auto& answer : server_.DecideAll(ManyRefused(next_subscriber.fetch_add(8), 8))) {
          seen[1].emplace(answer.policy_version(), answer.decided_by());
        }
      }
    });
    const std::unique_ptr<AdminStub> admin = server_.NewAdminStub();
    for (int i = 0; i < 100; ++i) {
      const bool good = i % 2 == 0;
      server_.WritePolicy(NumberedPolicy(i) + (good ? "" : "release: 99\n"));
      v1::ReloadResponse response;
      ASSERT_TRUE(Invoke(*admin, &AdminStub::Reload, v1::ReloadRequest(), &response).ok());
      const std::string& version = response.policy().version();
      EXPECT_EQ(response.policy().reload_failed(), !good);
      EXPECT_EQ(version != response.previous_version(), good);
      if (good) rule_of_version[version] = absl::StrFormat("rule-%d", i);
      EXPECT_EQ(server_.Decide(Accepted()).policy_version(), version);
      ASSERT_TRUE(
          Eventually([&, before = next_subscriber.load()] { return next_subscriber > before; }));
    }
  }
  for (const auto& answers : seen) {
    EXPECT_GT(answers.size(), 1);
    for (const auto& [version, rule] : answers) EXPECT_EQ(rule_of_version[version], rule);
  }
  EXPECT_EQ(server_.Status().storage().records(), 1 + next_subscriber - 100);
  EXPECT_EQ(server_.Decide(PdnRequest(TestImsi(1), "full")).esm_cause(),
            v1::ESM_CAUSE_INSUFFICIENT_RESOURCES);
}

TEST_F(Admin, ABadReloadSaysWhyEverywhereUntilAGoodOne) {
  const std::string version = server_.Status().policy().version();
  const std::string place = server_.policy_path() + ":1:";
  server_.WritePolicy(std::string("releese: 17") + kPolicy);
  const ProgramResult reload = server_.Esmctl({"reload"});
  EXPECT_EQ(reload.exit_code, 1);
  EXPECT_THAT(reload.out, AllOf(HasSubstr(place), HasSubstr(version + " stays in force")));
  EXPECT_THAT(server_.Log(), HasSubstr(place));
  EXPECT_THAT(server_.Metrics(), HasSubstr("esmd_policy_reload_failed 1"));
  EXPECT_THAT(Output({"status"}), AllOf(HasSubstr("degraded"), HasSubstr(place)));

  std::filesystem::remove(server_.policy_path());
  EXPECT_EQ(server_.Esmctl({"reload"}).exit_code, 1);
  EXPECT_EQ(server_.Decide(Accepted()).policy_version(), version);

  server_.WritePolicy(NumberedPolicy(7));
  server_.Signal(SIGHUP);
  ASSERT_TRUE(Eventually([&] { return server_.Status().health() == v1::HEALTH_OK; }));
  EXPECT_EQ(server_.Decide(Refused()).decided_by(), "rule-7");
  EXPECT_THAT(Output({"reload"}), HasSubstr("unchanged"));
}

TEST_F(Admin, TheShadowPolicyCountsItsDifferencesAndChangesNothing) {
  const std::string shadow = WriteTempFile(
      "shadow.yaml", absl::StrReplaceAll(kPolicy, {{"[busy, full]", "[busy, internet]"}}));
  server_.flags() = {"--shadow-policy=" + shadow};
  server_.Restart();
  v1::DecideRequest dry_run = Accepted(4);
  dry_run.set_dry_run(true);
  const auto answers =
      server_.DecideAll({Accepted(1), Accepted(1), Refused(2), Refused(2), dry_run});
  EXPECT_EQ(answers.at(1).verdict(), v1::VERDICT_ACCEPT);

  v1::GetStatusResponse status = server_.Status();
  EXPECT_EQ(status.shadow().compared(), 4);
  EXPECT_EQ(status.shadow().differed(), 2);
  EXPECT_EQ(status.storage().records(), 1);
  EXPECT_THAT(Output({"status"}), HasSubstr("differed in 2 of 4 decisions"));

  std::ofstream(shadow) << "apns: [";
  EXPECT_EQ(server_.Esmctl({"reload"}).exit_code, 1);
  EXPECT_EQ(server_.Status().shadow().compared(), 4);
  std::ofstream(shadow) << kPolicy;
  Output({"reload"});
  EXPECT_EQ(server_.Status().shadow().compared(), 0);
}

TEST_F(Admin, AShadowLikeTheLivePolicyNeverDiffersAndTakesNoCapacity) {
  server_.WritePolicy("default_apn: internet\napns: {internet: {capacity: 20/s}}\n");
  server_.flags() = {"--shadow-policy=" + server_.policy_path()};
  server_.Restart();
  const int rejects = CountRejects(0, 400);
  EXPECT_GT(rejects, 0);
  const v1::GetStatusResponse status = server_.Status();
  EXPECT_EQ(status.shadow().compared(), 400);
  EXPECT_EQ(status.shadow().differed(), 0);
  EXPECT_EQ(status.congestion().capacities(0).waiting(), rejects);
}

TEST_F(Admin, CongestionSetByHandShedsItsShareAndOutlastsACrash) {
  server_.WritePolicy(std::string(kPolicy) + "causes: {26: {back_off: 5m}}\n");
  Output({"reload"});
  EXPECT_EQ(Output({"congestion", "list"}), "no congestion\n");
  Output({"congestion", "set", "Internet", "--share=30%", "--for=10 min"});
  server_.Kill();
  server_.Start();

  const auto list = FromJson<v1::ListCongestionResponse>(Output({"congestion", "list", "--json"}));
  ASSERT_EQ(list.congestion().manual_size(), 1);
  EXPECT_NEAR(list.congestion().manual(0).end_time().seconds() - time(nullptr), 570, 31);
  EXPECT_THAT(Output({"status"}), HasSubstr("internet: shedding 30% until"));
  // Six standard deviations.
  EXPECT_NEAR(CountRejects(0, 2000), 600, 123);
  EXPECT_EQ(server_.Decide(Emergency()).verdict(), v1::VERDICT_ACCEPT);

  EXPECT_EQ(Output({"congestion", "clear", "internet"}), "no longer shedding\n");
  EXPECT_EQ(CountRejects(10'000, 100), 0);
  server_.Kill();
  server_.Start();
  EXPECT_EQ(CountRejects(20'000, 100), 0);
  EXPECT_EQ(Output({"congestion", "clear", "internet"}), "it was not being shed\n");
}

TEST_F(Admin, BookedCapacityOutlastsARestart) {
  server_.WritePolicy("default_apn: internet\napns: {internet: {capacity: 1/s}}\n");
  Output({"reload"});
  const int rejects = CountRejects(0, 500);
  server_.Restart();
  // The first of them fall due at one a second.
  EXPECT_NEAR(server_.Status().congestion().capacities(0).waiting(), rejects, 100);
}

TEST_F(Admin, TheCapacitiesListedAreThoseOfThePolicyInForce) {
  const auto list_after = [&](const std::string& policy) {
    server_.WritePolicy(policy);
    Output({"reload"});
    return Output({"congestion", "list"});
  };
  EXPECT_EQ(list_after("apns: {internet: {capacity: 5/s}}\nrules: [{name: all, capacity: 7/s}]"),
            "apn/internet: capacity 5/s, offered 0.0/s, admitted 0.0/s\n"
            "rule/all: capacity 7/s, offered 0.0/s, admitted 0.0/s\n");
  EXPECT_GT(CountRejects(0, 500), 0);
  EXPECT_THAT(list_after("apns: {internet: {capacity: 9/s}}"),
              AllOf(HasSubstr("capacity 9/s"), HasSubstr("waiting"), Not(HasSubstr("rule/"))));
  EXPECT_EQ(list_after("apns: {internet: {}}"), "no congestion\n");

  server_.flags() = {"--shadow-policy=" +
                     WriteTempFile("shadow.yaml", "apns: {internet: {capacity: 5/s}}")};
  server_.Restart();
  EXPECT_EQ(CountRejects(1000, 10), 0);
  EXPECT_EQ(Output({"congestion", "list"}), "no congestion\n");
}

TEST_F(Admin, ShowsListsAndClearsBackOffs) {
  server_.DecideAll(ManyRefused(1, 5));
  server_.DecideAll({PdnRequest(TestImsi(2), "full"), PdnRequest(TestImsi(3), "full")});

  const auto shown =
      FromJson<v1::StoredBackOff>(Output({"backoff", "show", TestImsi(2), "--apn=FULL", "--json"}));
  EXPECT_EQ(shown.apn(), "full");
  EXPECT_NEAR(shown.time_left().seconds(), 270, 30);
  EXPECT_THAT(Output({"backoff", "show", TestImsi(2)}),
              AllOf(HasSubstr("busy"), HasSubstr("full")));
  EXPECT_EQ(Output({"backoff", "show", TestImsi(9)}), "no back-offs\n");
  const ProgramResult first = server_.Esmctl({"backoff", "list", "--apn=busy", "--limit=2"});
  EXPECT_THAT(first.out, AllOf(HasSubstr(TestImsi(2)), Not(HasSubstr(TestImsi(3)))));
  EXPECT_EQ(first.err, "2 of 5 records\n");

  EXPECT_EQ(Output({"backoff", "clear", TestImsi(2)}), "cleared 2 records\n");
  EXPECT_EQ(Output({"backoff", "clear", TestImsi(4), TestImsi(9)}),
            "cleared 1 record\ncleared 0 records\n");
  EXPECT_EQ(Output({"backoff", "clear", "--apn=busy"}), "cleared 3 records\n");
  server_.Kill();
  server_.Start();
  EXPECT_EQ(FromJson<v1::StoredBackOff>(Output({"backoff", "list", "--json"})).imsi(), TestImsi(3));
  EXPECT_THAT(server_.Log(), Not(HasSubstr(TestImsi(2))));
}

TEST_F(Admin, AMistypedApnDoesNotPassInSilence) {
  for (const std::vector<std::string>& command : {std::vector<std::string>{"congestion", "clear"},
                                                  {"backoff", "list", "--apn"},
                                                  {"backoff", "clear", "--apn"}}) {
    const auto with = [&](const std::string& apn) {
      std::vector<std::string> arguments = command;
      arguments.push_back(apn);
      return server_.Esmctl(arguments);
    };
    EXPECT_THAT(with("intenret"), ExitsWith(0, R"(did you mean "internet"?)"));
    EXPECT_THAT(with("*"), ExitsWith(0, "no wildcard here"));
    EXPECT_EQ(with("internet").err, "");
  }
  server_.WritePolicy("apns: {'*': {}}");
  Output({"reload"});
  EXPECT_THAT(server_.Esmctl({"congestion", "set", "intenret", "--for=1m"}),
              ExitsWith(0, "check its spelling"));
}

TEST_F(Admin, PagesGiveEveryRecordOnceAndInOrder) {
  std::vector<std::string> expected;
  for (int i = 0; i < 10; ++i) {
    for (const char* apn : {"busy", "full"}) {
      server_.Decide(PdnRequest(TestImsi(i), apn));
      expected.push_back(TestImsi(i) + apn);
    }
  }
  std::vector<std::string> listed;
  v1::ListBackOffsRequest request;
  request.set_page_size(3);
  do {
    v1::ListBackOffsResponse page;
    ASSERT_TRUE(Invoke(*server_.NewAdminStub(), &AdminStub::ListBackOffs, request, &page).ok());
    EXPECT_EQ(page.total_size(), expected.size());
    for (const auto& entry : page.back_offs()) listed.push_back(entry.imsi() + entry.apn());
    request.set_page_token(page.next_page_token());
  } while (!request.page_token().empty());
  EXPECT_EQ(listed, expected);
}

TEST_F(Admin, ABackupOfALiveServerStartsAnother) {
  server_.DecideAll(ManyRefused(0, 100));
  Output({"congestion", "set", "internet", "--for=1h"});
  const std::string backup = MakeTempDir() + "/backup";
  EXPECT_THAT(Output({"backup", backup}), HasSubstr(backup));
  EXPECT_THAT(server_.Esmctl({"backup", backup}), ExitsWith(1, backup));
  server_.Decide(Refused(100));

  const v1::GetStatusResponse restored =
      ServerProcess({.policy = kPolicy, .data_dir = backup}).Status();
  EXPECT_EQ(restored.storage().records(), 100);
  EXPECT_EQ(restored.congestion().manual_size(), 1);
}

TEST_F(Admin, ABackupKeepsThePseudonyms) {
  server_.flags() = {"--decision-log=" + MakeTempDir() + "/log"};
  server_.Restart();
  const std::string backup = MakeTempDir() + "/backup";
  Output({"backup", backup});
  const std::string key = backup + "/decision-log.key";
  EXPECT_EQ(ReadFile(key), ReadFile(server_.data_dir() + "/decision-log.key"));
  EXPECT_EQ(std::filesystem::status(key).permissions(), std::filesystem::perms(0600));
}

TEST_F(Admin, WrongRequestsAreRefusedAndChangeNothing) {
  server_.Decide(Refused());
  const auto set = [&](const std::string& apn, const std::string& share, const std::string& time) {
    return server_.Esmctl({"congestion", "set", apn, "--share=" + share, "--for=" + time});
  };
  EXPECT_THAT(set("internet", "30", "1m"), ExitsWith(2, "--share"));
  EXPECT_THAT(set("internet", "nan", "1m"), ExitsWith(2, "--share"));
  EXPECT_THAT(set("internet", "0.3", "10"), ExitsWith(2, "--for"));
  EXPECT_THAT(set("internet", "0.3", "721h"), ExitsWith(1, "30 days"));
  EXPECT_THAT(set("intenret", "0.3", "1m"), ExitsWith(1, "not in the policy"));
  EXPECT_THAT(server_.Esmctl({"backoff", "clear"}), ExitsWith(2, "IMSI"));
  EXPECT_THAT(server_.Esmctl({"backoff", "clear", "", "--apn=busy"}), ExitsWith(2, "IMSI"));
  EXPECT_THAT(server_.Esmctl({"backup", "relative"}), ExitsWith(2, "absolute"));

  const std::unique_ptr<AdminStub> admin = server_.NewAdminStub();
  const StatusCode invalid = StatusCode::INVALID_ARGUMENT;
  EXPECT_THAT(Invoke(*admin, &AdminStub::ClearBackOffs, v1::ClearBackOffsRequest()),
              FailsWith(invalid, "imsi, apn"));
  EXPECT_THAT(Invoke(*admin, &AdminStub::Backup, v1::BackupRequest()),
              FailsWith(invalid, "directory"));
  EXPECT_THAT(Invoke(*admin, &AdminStub::ListBackOffs,
                     FromJson<v1::ListBackOffsRequest>(R"({"page_token": "x"})")),
              FailsWith(invalid, "page_token"));
  EXPECT_THAT(Invoke(*admin, &AdminStub::SetCongestion,
                     FromJson<v1::SetCongestionRequest>(
                         R"({"apn": "internet", "share": "NaN", "duration": "60s"})")),
              FailsWith(invalid, "share"));

  const auto status = FromJson<v1::GetStatusResponse>(Output({"status", "--json"}));
  EXPECT_EQ(status.storage().records(), 1);
  EXPECT_EQ(status.congestion().manual_size(), 0);
}

TEST_F(Admin, AServerThatIsAwayIsOneLine) {
  server_.Signal(SIGSTOP);
  for (const char* timeout : {"--timeout=0.2", "--timeout=200ms"}) {
    EXPECT_THAT(server_.Esmctl({"status", timeout}), ExitsWith(1, "did not answer within 200ms"));
  }
  EXPECT_THAT(server_.Esmctl({"status", "--timeout=0"}), ExitsWith(2, "--timeout"));
  server_.Kill();
  EXPECT_THAT(server_.Esmctl({"status"}), ExitsWith(1, server_.address() + ": Connection refused"));
}

}  // namespace
}  // namespace esm::test
