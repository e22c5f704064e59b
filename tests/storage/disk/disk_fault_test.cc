#include <atomic>
#include <random>
#include <thread>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "storage/store/replica.h"
#include "tests/storage/store/stores.h"
#include "tests/support/support.h"

namespace esm::test {
namespace {

using storage::Sync;
using ::testing::HasSubstr;

bool Recovers(const TestStore& store) {
  return Eventually([&] {
    const storage::DiskStatus status = store->disk_status();
    return !status.degraded && status.unwritten == 0;
  });
}

auto RecordsAfterPowerLoss(TestStore& store) {
  return TestStore({.directory = store.disk().AfterPowerLoss(store.directory())}).Records();
}

TEST(PowerLoss, SyncAlwaysLosesNoCommit) {
  TestStore store({.sync = Sync::kAlways});
  for (int number = 1; number <= 5; ++number) {
    store.BackOff(number);
    if (number % 2 == 0) store.End(number - 1);
    store->Commit();
    ASSERT_EQ(RecordsAfterPowerLoss(store), store.Records());
  }
}

TEST(PowerLoss, PeriodicSyncFollowsTheCommitsByItself) {
  TestStore store;
  const int syncs_at_start = store.disk().log_syncs();
  const absl::Time start = absl::Now();
  for (int number = 0; number < 100; ++number) {
    store.BackOff(number);
    store->Commit();
  }
  const int syncs = store.disk().log_syncs() - syncs_at_start;
  EXPECT_LE(syncs, (absl::Now() - start) / absl::Milliseconds(500));
  EXPECT_TRUE(Eventually([&] { return RecordsAfterPowerLoss(store).size() == 100; }));
}

TEST(PowerLoss, ACleanStopLosesNothing) {
  TestStore store;
  store.BackOff(1);
  store.Close();
  EXPECT_EQ(RecordsAfterPowerLoss(store).size(), 1);
}

class FailingDisk : public testing::TestWithParam<Fault> {};

TEST_P(FailingDisk, MemoryGoesOnAndTheDiskCatchesUp) {
  std::atomic<int> troubles = 0;
  std::atomic<int> recoveries = 0;
  TestStore store(
      {.report = [&](bool trouble, const auto&) { ++(trouble ? troubles : recoveries); }});
  store.BackOff(1);
  store.BackOff(2);
  store->Commit();

  store.disk().Set(GetParam());
  store.BackOff(3);
  store->Commit();
  ASSERT_TRUE(Eventually([&] { return store->disk_status().degraded; }));
  store.BackOff(4);
  store.End(1);
  bool done = false;
  store->Commit([&] { done = true; });
  EXPECT_TRUE(done);
  EXPECT_TRUE(store.Has(3));
  EXPECT_GE(store->disk_status().unwritten, 2);
  EXPECT_THAT(store->disk_status().error, HasSubstr(".log"));
  EXPECT_THAT(store->Backup(MakeTempDir() + "/backup").ToString(), HasSubstr("degraded"));

  store.disk().Set(Fault::kNone);
  ASSERT_TRUE(Recovers(store));
  EXPECT_EQ(store->size(), 3);
  EXPECT_EQ(RecordsAfterPowerLoss(store), store.Records());
  store.Close();
  EXPECT_EQ(troubles, 1);
  EXPECT_EQ(recoveries, 1);
}

// The stop tries to reopen the database on the failing disk.
TEST_P(FailingDisk, AStopOrAStartOnItHarmsNothingThatWasWritten) {
  TestStore store({.sync = Sync::kAlways});
  store.BackOff(1);
  store->Commit();
  store.disk().Set(GetParam());
  store.BackOff(2);
  store->Commit();
  store.Close();
  store.Reopen();
  EXPECT_TRUE(store->disk_status().degraded);
  EXPECT_TRUE(store.Has(1));
  store.BackOff(3);
  store->Commit();
  store.disk().Set(Fault::kNone);
  ASSERT_TRUE(Recovers(store));
  store.Reopen();
  EXPECT_TRUE(store.Has(1));
  EXPECT_TRUE(store.Has(3));
}

TEST_P(FailingDisk, TheFirstStartOnItSucceeds) {
  TestStore store;
  store.Close();
  store.disk().Set(GetParam());
  store.Reopen(MakeTempDir());
  store.BackOff(1);
  store->Commit();
  store.disk().Set(Fault::kNone);
  ASSERT_TRUE(Recovers(store));
  EXPECT_EQ(RecordsAfterPowerLoss(store).size(), 1);
}

INSTANTIATE_TEST_SUITE_P(, FailingDisk,
                         testing::Values(Fault::kNoSpace, Fault::kIoErrors, Fault::kSyncErrors));

TEST(FullDisk, AFailedFlushDegradesAndRecovers) {
  TestStore store;
  store.BackOff(1);
  store.disk().Set(Fault::kNoSpaceForTables);
  EXPECT_FALSE(store->Backup(MakeTempDir() + "/backup").ok());
  ASSERT_TRUE(Eventually([&] { return store->disk_status().degraded; }));
  store.BackOff(2);
  store.disk().Set(Fault::kNone);
  ASSERT_TRUE(Recovers(store));
  EXPECT_EQ(RecordsAfterPowerLoss(store).size(), 2);
}

TEST(StalledDisk, HoldsACommitForThePatienceAndThenNoMore) {
  const absl::Duration patience = absl::Milliseconds(200);
  TestStore store({.patience = patience});
  store.disk().Set(Fault::kStall);
  const absl::Time start = absl::Now();
  store.BackOff(1);
  store->Commit();
  EXPECT_GE(absl::Now() - start, patience);
  EXPECT_THAT(store->disk_status().error, HasSubstr("stalled"));

  store.BackOff(2);
  bool done = false;
  store->Commit([&] { done = true; });
  EXPECT_TRUE(done);
  EXPECT_EQ(store->disk_status().unwritten, 2);

  store.disk().Set(Fault::kNone);
  ASSERT_TRUE(Recovers(store));
  EXPECT_EQ(RecordsAfterPowerLoss(store).size(), 2);
}

TEST(StalledDisk, BlocksNobodyButThoseWhoCommitAndTheyShareAWrite) {
  TestStore store({.sync = Sync::kAlways});
  const int syncs_at_start = store.disk().log_syncs();
  store.disk().Set(Fault::kStall);
  std::atomic<int> done = 0;
  for (int number = 0; number < 100; ++number) {
    store.BackOff(number);
    store->Commit([&] { ++done; });
    EXPECT_TRUE(store.Has(number));
  }
  EXPECT_EQ(done, 0);
  store.disk().Set(Fault::kNone);
  store->Commit();
  EXPECT_EQ(done, 100);
  EXPECT_LE(store.disk().log_syncs() - syncs_at_start, 2);
}

TEST(StalledDisk, WhatTheQueueCannotHoldIsWrittenFromMemory) {
  TestStore store({.patience = absl::Milliseconds(200), .queue_limit = 50});
  store.BackOff(1, absl::Hours(1));
  store.BackOff(2, absl::Hours(1));
  store->Commit();
  store.disk().Set(Fault::kStall);
  for (int number = 10; number < 1000; ++number) store.BackOff(number);
  store.End(1);
  // The hour on the disk must not return when this has expired.
  store.BackOff(2, absl::Seconds(2));
  store.Advance(absl::Seconds(10));
  store->Commit();

  store.disk().Set(Fault::kNone);
  ASSERT_TRUE(Recovers(store));
  const auto in_memory = store.Records();
  store.Reopen(store.disk().AfterPowerLoss(store.directory()));
  EXPECT_EQ(store.Records(), in_memory);
  EXPECT_EQ(in_memory.size(), 990);
}

TEST(AnyFault, ComingAndGoingUnderLoadLosesNothing) {
  TestStore store({.patience = absl::Milliseconds(100), .queue_limit = 2000});
  std::atomic<int> commits = 0;
  std::jthread load([&](const std::stop_token& stop) {
    std::mt19937 random(1);
    while (!stop.stop_requested()) {
      store.BackOff(random() % 2000, absl::Seconds(1 + random() % 1000));
      store.End(random() % 2000);
      store->Commit();
      ++commits;
      // Leaves the store's threads their share of a small machine.
      absl::SleepFor(absl::Microseconds(200));
    }
  });
  std::mt19937 random(2);
  for (int change = 0; change < 40; ++change) {
    store.disk().Set(static_cast<Fault>(random() % (static_cast<int>(Fault::kStall) + 1)));
    store->replica().journal().Rewrite();
    const int goal = commits + static_cast<int>(random() % 300);
    ASSERT_TRUE(Eventually([&] { return commits >= goal; }));
  }
  store.disk().Set(Fault::kNone);
  load = {};
  ASSERT_TRUE(Recovers(store));
  const TestStore crashed({.directory = store.disk().AfterCrash(store.directory())});
  EXPECT_EQ(crashed.Records(), store.Records());
}

}  // namespace
}  // namespace esm::test
