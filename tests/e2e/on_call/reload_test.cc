// The guards of a reload, its preview and the rollback, on a real server.
#include <csignal>
#include <fstream>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/support/server_process.h"

namespace esm::test {
namespace {

using testing::AllOf;
using testing::ContainsRegex;
using testing::HasSubstr;
using testing::Not;

constexpr char kPolicy[] = R"(emergency_apn: sos
apns: {internet: , sos: , legacy: }
lists:
  suspended: {file: sims.csv, max_shrink: 10%}
  retired: {file: apns.txt}
rules:
  - {name: suspended, when: {imsi: $suspended}, reject: 8, back_off: 1h}
  - {name: retired, when: {apn: $retired}, reject: 27, back_off: 1h}
)";
constexpr char kErrorPage[] = "<html>\n<body>\nForbidden\n</body>\n</html>\n";

// Subscribers 1 to `count`.
std::string Sims(int count) {
  std::string text = "IMSI\n";
  for (int i = 1; i <= count; ++i) text += TestImsi(i) + "\n";
  return text;
}

class GuardedReload : public testing::Test {
 protected:
  void SetUp() override {
    Write("policy.yaml", kPolicy);
    Write("sims.csv", Sims(100));
    Write("apns.txt", "legacy\n");
    StartAfresh();
  }

  void StartAfresh() {
    server_ =
        std::make_unique<ServerProcess>(ServerOptions{.policy_path = folder_ + "/policy.yaml"});
  }
  void Write(const std::string& name, const std::string& text) const {
    std::ofstream(folder_ + "/" + name) << text;
  }
  std::string Output(const std::vector<std::string>& arguments, int exit_code = 0) const {
    const ProgramResult result = server_->Esmctl(arguments);
    EXPECT_EQ(result.exit_code, exit_code) << result.out << result.err;
    return result.out + result.err;
  }
  bool Refuses(int subscriber, const std::string& apn = "internet") const {
    return server_->Decide(PdnRequest(TestImsi(subscriber), apn)).verdict() == v1::VERDICT_REJECT;
  }

  const std::string folder_ = MakeTempDir();
  std::unique_ptr<ServerProcess> server_;
};

TEST_F(GuardedReload, ABadExportGoesLiveByNoReloadSignalOrRestart) {
  const std::string version = server_->Status().policy().version();
  for (const auto& [file, content] : std::vector<std::pair<std::string, std::string>>{
           {"sims.csv", kErrorPage},
           {"apns.txt", kErrorPage},
           {"apns.txt", "could not connect to the database\n"},
           {"sims.csv", Sims(50)},
           {"sims.csv", Sims(50) + "00101"},
           {"sims.csv", ""}}) {
    SCOPED_TRACE(content);
    const std::string good = ReadFile(folder_ + "/" + file);
    Write(file, content);
    server_->Signal(SIGHUP);
    ASSERT_TRUE(Eventually([&] { return server_->Status().policy().reload_failed(); }));
    EXPECT_THAT(Output({"reload"}, 1), AllOf(HasSubstr(file), HasSubstr("stays in force")));
    server_->Restart();
    EXPECT_THAT(Output({"status"}),
                AllOf(HasSubstr("degraded"), HasSubstr("last good copy"), HasSubstr(version)));
    EXPECT_TRUE(Refuses(100));
    EXPECT_TRUE(Refuses(200, "legacy"));

    Write(file, good);
    Output({"reload"});
    EXPECT_EQ(server_->Status().health(), v1::HEALTH_OK);
  }
}

TEST_F(GuardedReload, ForceOverridesOnlyTheShrinkLimit) {
  Write("sims.csv", Sims(89));
  EXPECT_THAT(Output({"reload"}, 1), HasSubstr("from 100 to 89 values"));
  Write("sims.csv", Sims(90));
  EXPECT_THAT(Output({"reload"}), ContainsRegex("changed +list suspended: 100 -> 90 values"));
  Write("sims.csv", "Access denied\n");
  Output({"reload", "--force"}, 1);
  Write("sims.csv", Sims(1));
  Output({"reload", "--force"});
  server_->Restart();
  EXPECT_FALSE(Refuses(2));
}

TEST_F(GuardedReload, AFirstStartWithAFailedExportWarnsAndServes) {
  for (const char* content : {"Access denied\n", kErrorPage}) {
    Write("sims.csv", content);
    StartAfresh();
    server_->Restart();
    EXPECT_THAT(Output({"status"}), HasSubstr("no good copy"));
    EXPECT_THAT(server_->Log(), HasSubstr("neither a value nor its heading"));
    EXPECT_TRUE(Refuses(1, "legacy"));
  }
}

TEST_F(GuardedReload, ADryRunCountsTheRequestsThatWouldChange) {
  for (int i = 91; i <= 110; ++i) Refuses(i);
  Write("sims.csv", Sims(95));
  Write("policy.yaml", R"(emergency_apn: sos
apns: {internet: {duplicates: allow}, sos: , ims: , legacy: }
max_bearers: 8
lists: {suspended: {max_shrink: 10%, file: sims.csv}}
rules: [{name: suspended, reject: 8, when: {imsi: $suspended}, back_off: 1h}]
)");
  EXPECT_THAT(Output({"reload", "--dry-run"}),
              AllOf(HasSubstr("changed  APN internet"), HasSubstr("added    APN ims"),
                    HasSubstr("added    max_bearers"), HasSubstr("removed  rule retired"),
                    HasSubstr("removed  list retired: 1 value"), Not(HasSubstr("rule suspended")),
                    HasSubstr("5 of 20 recent requests"),
                    HasSubstr("5  reject #8 by suspended -> accept")));
  EXPECT_TRUE(Refuses(100));
  Write("sims.csv", Sims(5));
  EXPECT_THAT(Output({"reload", "--dry-run"}, 1), HasSubstr("would be refused"));
  EXPECT_EQ(server_->Status().health(), v1::HEALTH_OK);
}

TEST_F(GuardedReload, ARollbackHoldsUntilTheFilesChangeOrAreReloaded) {
  EXPECT_THAT(Output({"rollback"}, 1), HasSubstr("no earlier policy"));
  Write("sims.csv", Sims(200));
  Output({"reload"});
  Output({"reload"});
  server_->Restart();
  Write("sims.csv", Sims(300));
  EXPECT_THAT(Output({"rollback"}), HasSubstr("200 -> 100 values"));
  EXPECT_FALSE(Refuses(150));
  EXPECT_THAT(Output({"rollback"}, 1), HasSubstr("in force already"));

  server_->Kill();
  server_->Start();
  EXPECT_FALSE(Refuses(150));
  EXPECT_TRUE(Refuses(100));
  EXPECT_THAT(Output({"status"}), HasSubstr("a rollback is in force"));
  Output({"reload"});
  EXPECT_TRUE(Refuses(300));
  EXPECT_FALSE(server_->Status().policy().rolled_back());

  Output({"rollback"});
  Write("sims.csv", Sims(301));
  server_->Restart();
  EXPECT_TRUE(Refuses(301));
  EXPECT_FALSE(server_->Status().policy().rolled_back());
}

TEST_F(GuardedReload, ADamagedCopyIsNotUsed) {
  server_->Stop();
  const std::string path = server_->data_dir() + "/policies";
  std::string saved = ReadFile(path);
  saved[saved.find(TestImsi(7))] = '9';
  std::ofstream(path, std::ios::binary) << saved;
  Write("sims.csv", kErrorPage);
  server_->Start();
  EXPECT_THAT(server_->Log(), AllOf(HasSubstr("policies is damaged"), HasSubstr("no good copy")));
}

TEST_F(GuardedReload, ThePolicyInForceIsShownWithItsMatches) {
  for (int i = 98; i < 105; ++i) Refuses(i);
  Write("sims.csv", Sims(101));
  Output({"reload"});
  Write("policy.yaml", "not loaded");
  EXPECT_THAT(Output({"policy"}), AllOf(ContainsRegex(" 3 +7  suspended\n +0 +8  retired"),
                                        ContainsRegex("101  suspended, from .*sims.csv")));
  EXPECT_EQ(Output({"policy", "--source"}), kPolicy);
}

}  // namespace
}  // namespace esm::test
