#include <algorithm>
#include <array>
#include <filesystem>
#include <fstream>
#include <random>
#include <regex>

#include "absl/strings/str_format.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/e2e/durability/client.h"

namespace esm::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

TEST(Crash, TwentyThousandBackOffsAreAllEnforcedAfterIt) {
  constexpr int kCount = 20'000;
  ServerProcess server(DurableServer());
  std::vector<v1::DecideRequest> requests;
  requests.reserve(kCount);
  for (int number = 0; number < kCount; ++number) requests.push_back(GatewayCongested(number));
  ASSERT_EQ(server.DecideAll(requests).size(), kCount);
  server.Kill();
  server.Start();
  const std::vector<bool> enforced = Enforced(server, 0, kCount + 1);
  EXPECT_EQ(std::ranges::count(enforced, true), kCount);
  EXPECT_FALSE(enforced.back());
}

TEST(Crash, AtRandomMomentsUnderLoadBreaksNoAnswer) {
  const int rounds = Soaking() ? 200 : 8;
  ServerProcess server(DurableServer({"--sync=periodic"}));
  std::array<Client, 4> clients = {Client(0), Client(1), Client(2), Client(3)};
  std::mt19937 random(1);
  for (int round = 0; round < rounds; ++round) {
    for (Client& client : clients) client.Start({&server});
    ASSERT_TRUE(clients[0].AwaitCalls(10 + random() % 200));
    server.Kill();
    for (Client& client : clients) client.Stop();
    server.flags().front() = round % 4 == 0 ? "--sync=always" : "--sync=periodic";
    server.Start();
    for (const Client& client : clients) ASSERT_THAT(client.Broken(server), IsEmpty()) << round;
  }
  int64_t calls = 0;
  for (const Client& client : clients) calls += client.calls();
  absl::PrintF("%d kills, %d calls answered\n", rounds, calls);
}

TEST(Crash, APageMissingFromTheLogCostsOnlyItsRecordsAndIsTold) {
  constexpr int kCount = 300;
  ServerProcess server(DurableServer());
  for (int number = 0; number < kCount; ++number) server.Decide(GatewayCongested(number));
  server.Kill();
  for (const std::filesystem::path& file : std::filesystem::directory_iterator(server.data_dir())) {
    if (file.extension() != ".log") continue;
    std::fstream(file, std::ios::in | std::ios::out).seekp(4096) << std::string(4096, '\0');
  }
  EXPECT_THAT(RunEsmctl({"backoff", "list", "--data-dir", server.data_dir()}).err,
              HasSubstr("is damaged"));
  server.Start();
  const std::vector<bool> enforced = Enforced(server, 0, kCount);
  EXPECT_TRUE(enforced.front() && enforced.back());
  const std::string told =
      absl::StrFormat("%d before the last of them are lost", std::ranges::count(enforced, false));
  EXPECT_THAT(server.Log(), HasSubstr(told));
  EXPECT_THAT(server.Esmctl({"status"}).out, HasSubstr(told));
}

TEST(Backup, AndAStoppedServersDirectoryAreListedAsTheServerListsThem) {
  const std::string backup = MakeTempDir() + "/backup";
  ServerProcess server(DurableServer());
  for (int number = 5; number > 0; --number) server.Decide(GatewayCongested(number));
  ASSERT_EQ(server.Esmctl({"backoff", "clear", TestImsi(3)}).exit_code, 0);
  ASSERT_EQ(server.Esmctl({"backup", backup}).exit_code, 0);
  const auto timeless = [](const ProgramResult& result) {
    return std::regex_replace(result.out, std::regex(R"("time_left":"[^"]*")"), "");
  };
  const std::string served = timeless(server.Esmctl({"backoff", "list", "--json"}));
  ASSERT_EQ(std::ranges::count(served, '\n'), 4);
  EXPECT_THAT(RunEsmctl({"backoff", "list", "--data-dir", server.data_dir()}).err,
              HasSubstr("in use by a running esmd"));

  server.Kill();
  for (const std::string& directory : {backup, server.data_dir()}) {
    EXPECT_EQ(timeless(RunEsmctl({"backoff", "list", "--json", "--data-dir", directory})), served);
  }
  const std::string flag = "--data-dir=" + backup;
  EXPECT_EQ(RunEsmctl({"backoff", "list", flag, "--apn=Internet", "--limit=1"}).err,
            "1 of 4 records\n");
  EXPECT_EQ(RunEsmctl({"backoff", "list", flag, "--apn=ims"}).out, "no back-offs\n");
  EXPECT_THAT(RunEsmctl({"backoff", "show", TestImsi(2), flag}).out, HasSubstr(TestImsi(2)));
  EXPECT_EQ(RunEsmctl({"backoff", "show", TestImsi(3), flag}).out, "no back-offs\n");
  EXPECT_EQ(RunEsmctl({"backoff", "list", "--data-dir", MakeTempDir()}).exit_code, 1);
}

// The steps of docs/storage.md.
TEST(Restore, GivesTheBackupThatItNamesHoweverOftenItIsRun) {
  const std::string backups = MakeTempDir();
  ServerProcess server(DurableServer({"--decision-log=" + MakeTempDir() + "/log"}));
  const std::string key = ReadFile(server.data_dir() + "/decision-log.key");
  const auto restore = [&](const std::string& name) {
    return RunEsmctl({"restore", backups + name, "--data-dir", server.data_dir()});
  };
  server.Decide(GatewayCongested(0));
  ASSERT_EQ(server.Esmctl({"backup", backups + "/old"}).exit_code, 0);
  server.Decide(GatewayCongested(1));
  ASSERT_EQ(server.Esmctl({"backup", backups + "/new"}).exit_code, 0);
  EXPECT_THAT(restore("/new").err, HasSubstr("is locked"));

  for (const bool is_new : {false, true, true, false}) {
    server.Decide(GatewayCongested(2));
    ASSERT_EQ(server.Stop(), 0);
    std::filesystem::remove(server.data_dir() + "/decision-log.key");
    EXPECT_EQ(restore("/missing").exit_code, 1);
    EXPECT_EQ(restore("").exit_code, 1);
    const ProgramResult result = restore(is_new ? "/new" : "/old");
    ASSERT_EQ(result.exit_code, 0) << result.err;
    std::smatch aside;
    ASSERT_TRUE(std::regex_search(result.out, aside, std::regex("before is in (.*)")));
    EXPECT_THAT(RunEsmctl({"backoff", "list", "--data-dir", aside[1]}).out, HasSubstr(TestImsi(2)));
    server.Start();
    EXPECT_THAT(Enforced(server, 0, 3), ElementsAre(true, is_new, false));
    EXPECT_THAT(server.Status().storage().loss(), IsEmpty());
    EXPECT_EQ(ReadFile(server.data_dir() + "/decision-log.key"), key);
  }
}

TEST(Backup, OfAServerUnderLoadIsADataDirectory) {
  const std::string backup = MakeTempDir() + "/backup";
  ServerProcess server(DurableServer());
  server.Decide(GatewayCongested(0));
  ASSERT_EQ(server.Esmctl({"congestion", "set", "internet", "--for=1h", "--share=1%"}).exit_code,
            0);
  Client client(1);
  client.Start({&server});
  ASSERT_TRUE(client.AwaitCalls(10));
  const ProgramResult result = server.Esmctl({"backup", backup});
  ASSERT_EQ(result.exit_code, 0) << result.err;
  EXPECT_TRUE(client.AwaitCalls(10));
  client.Stop();
  server.Decide(GatewayCongested(1));

  ASSERT_EQ(server.Stop(), 0);
  std::filesystem::rename(server.data_dir(), server.data_dir() + ".old");
  ASSERT_EQ(RunProgram({"cp", "-a", backup, server.data_dir()}).exit_code, 0);
  server.Start();
  EXPECT_THAT(server.Esmctl({"congestion", "list"}).out, HasSubstr("internet"));
  ASSERT_EQ(server.Esmctl({"congestion", "clear", "internet"}).exit_code, 0);
  EXPECT_THAT(Enforced(server, 0, 2), ElementsAre(true, false));
}

}  // namespace
}  // namespace esm::test
