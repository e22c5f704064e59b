#include <algorithm>
#include <array>
#include <filesystem>
#include <random>

#include "absl/strings/str_format.h"
#include "absl/time/clock.h"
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
    ASSERT_TRUE(clients[0].AwaitCalls(10));
    absl::SleepFor(absl::Microseconds(random() % 200'000));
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

// The steps of docs/storage.md.
TEST(Backup, OfALiveServerIsRestoredByCopyingIt) {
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
