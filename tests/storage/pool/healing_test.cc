// Three nodes and real NATS servers, through faults that no operator mends. Each test prints how
// long the pool took after the fault's end, or from the first record if the fault stays.
#include <nats/nats.h>

#include <algorithm>
#include <array>
#include <memory>
#include <optional>
#include <string>

#include "absl/strings/str_format.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "storage/pool/pool.h"
#include "tests/storage/pool/nats_servers.h"
#include "tests/storage/store/stores.h"
#include "tests/support/support.h"

namespace esm::test {
namespace {

constexpr int kRecords = 50'000;

struct HealingNode {
  TestStore store{{}, TestStore::Time::kRuns};
  policy::Congestion congestion;
  std::unique_ptr<storage::Pool> pool;
};

class Healing : public testing::Test {
 protected:
  void Start(int servers, const std::string& configuration, const std::string& jetstream = "") {
    nats_.emplace(servers, configuration, jetstream).Start();
  }

  void Join(size_t index) {
    HealingNode& node = nodes_[index];
    const storage::PoolOptions options = {.servers = nats_->urls(), .node = std::to_string(index)};
    node.pool = storage::Pool::Join(options, *node.store, node.congestion).value();
  }

  void JoinAll() {
    for (size_t index = 0; index < nodes_.size(); ++index) Join(index);
    for (const HealingNode& node : nodes_) {
      ASSERT_TRUE(Eventually([&] {
        const storage::PoolStatus status = node.pool->status();
        return status.peers.size() == 2 && status.difference.empty();
      })) << node.pool->status().error;
    }
  }

  // Each of the first `makers` nodes makes its part of the records.
  void Load(int makers = 3) {
    start_ = absl::Now();
    for (int number = 0; number < kRecords; ++number) {
      nodes_[number % makers].store.BackOff(number, absl::Hours(1));
    }
  }

  void ExpectToHeal() {
    for (const HealingNode& node : nodes_) {
      ASSERT_TRUE(Eventually([&] { return node.store->size() == kRecords; }))
          << node.store->size() << node.pool->status().error << node.pool->status().difference;
    }
    absl::PrintF("healed in %.1f s\n", absl::ToDoubleSeconds(absl::Now() - start_));
    for (const HealingNode& node : nodes_) {
      EXPECT_TRUE(Eventually([&] {
        const storage::PoolStatus status = node.pool->status();
        return status.connected && status.difference.empty() && status.backlog == 0;
      }));
      EXPECT_EQ(node.store->List({}, {}, 1, node.store.now()).total, kRecords);
    }
  }

  void ExpectToHealFromNow() {
    start_ = absl::Now();
    ExpectToHeal();
  }

  void ExpectToOutlastAWrongClock(absl::Duration error) {
    Start(1, "");
    ASSERT_NO_FATAL_FAILURE(JoinAll());
    nodes_[1].store.SetClockError(error);
    Load();
    EXPECT_TRUE(Eventually([&] { return nodes_[1].pool->status().difference.ends_with("NTP"); }));
    nodes_[1].store.SetClockError(absl::ZeroDuration());
    ExpectToHealFromNow();
  }

  absl::Time start_;
  std::optional<NatsServers> nats_;
  std::array<HealingNode, 3> nodes_;
};

TEST_F(Healing, AClockThatIsADayFast) { ExpectToOutlastAWrongClock(absl::Hours(24)); }

TEST_F(Healing, AClockThatIsADaySlow) { ExpectToOutlastAWrongClock(absl::Hours(-24)); }

TEST_F(Healing, ARestartWithAClockThatIsADayFast) {
  Start(1, "");
  ASSERT_NO_FATAL_FAILURE(JoinAll());
  Load();
  HealingNode& node = nodes_[1];
  ASSERT_TRUE(Eventually([&] { return node.store->size() == kRecords; }));
  node.pool.reset();
  node.store.SetClockError(absl::Hours(24));
  node.store.Reopen();
  ASSERT_EQ(node.store->size(), 0);
  Join(1);
  node.store.SetClockError(absl::ZeroDuration());
  ExpectToHealFromNow();
}

TEST_F(Healing, AStoreOfTwoMegabytes) {
  Start(1, "", "max_file_store: 2MB");
  ASSERT_NO_FATAL_FAILURE(JoinAll());
  Load();
  ExpectToHeal();
}

TEST_F(Healing, ANewNodeOnAClusterWithStoresOfTwoMegabytes) {
  Start(3, "", "max_file_store: 2MB");
  Join(0);
  Join(1);
  Load(2);
  ASSERT_TRUE(Eventually([&] { return nodes_[0].store->size() == kRecords; }))
      << nodes_[0].pool->status().error;
  Join(2);
  ExpectToHealFromNow();
}

TEST_F(Healing, AStoreThatShrinks) {
  Start(1, "");
  ASSERT_NO_FATAL_FAILURE(JoinAll());
  nats_->KillAll();
  Load();
  nats_->Configure("", "max_file_store: 2MB");
  nats_->Start();
  ExpectToHealFromNow();
}

// As the first release made it.
TEST_F(Healing, AStreamWithoutALimitThatFillsItsStore) {
  Start(1, "", "max_file_store: 2MB");
  natsConnection* connection = nullptr;
  ASSERT_EQ(natsConnection_ConnectTo(&connection, nats_->urls()[0].c_str()), NATS_OK);
  natsMsg* reply = nullptr;
  EXPECT_EQ(natsConnection_RequestString(&reply, connection, "$JS.API.STREAM.CREATE.esmd",
                                         R"({"name":"esmd","subjects":["esmd.changes"]})", 60'000),
            NATS_OK);
  EXPECT_THAT(natsMsg_GetData(reply), testing::HasSubstr(R"("max_bytes":-1)"));
  natsMsg_Destroy(reply);
  natsConnection_Destroy(connection);
  ASSERT_NO_FATAL_FAILURE(JoinAll());
  Load();
  ExpectToHeal();
}

TEST_F(Healing, AnAccountThatDemandsALimit) {
  Start(1, R"(
      accounts { pool { users: [{user: esmd, password: secret}]
                        jetstream { max_file: 8MB, max_bytes_required: true } } }
      no_auth_user: esmd)");
  ASSERT_NO_FATAL_FAILURE(JoinAll());
  Load();
  ExpectToHeal();
}

TEST_F(Healing, ALowMaxPayload) {
  Start(1, "max_payload: 128KB");
  ASSERT_NO_FATAL_FAILURE(JoinAll());
  Load(1);
  ExpectToHeal();
}

}  // namespace
}  // namespace esm::test
