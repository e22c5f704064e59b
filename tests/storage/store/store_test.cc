#include "storage/store/store.h"

#include <atomic>
#include <filesystem>
#include <random>
#include <thread>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "storage/store/replica.h"
#include "tests/storage/store/stores.h"
#include "tests/support/support.h"

namespace esm::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

uint64_t Slots(storage::Store& store) {
  return store.replica().table().Sum([](const auto& shard) { return shard.slots().size(); });
}

uintmax_t DataBytes(const std::string& directory) {
  uintmax_t bytes = 0;
  for (const auto& file : std::filesystem::directory_iterator(directory)) {
    std::error_code deleted;
    const uintmax_t size = file.file_size(deleted);
    const auto extension = file.path().extension();
    if (!deleted && (extension == ".sst" || extension == ".log")) bytes += size;
  }
  return bytes;
}

TEST(Store, KeepsEveryFieldAcrossARestart) {
  const policy::Record longest = {.deadline = kStart + absl::Hours(70) + absl::Milliseconds(7),
                                  .length = absl::Hours(70),
                                  .low_priority = true,
                                  .cause = static_cast<nas::Cause>(113),
                                  .rejects = 255,
                                  .booking = 0xFFFFFFFF,
                                  .expiry = kStart + absl::Hours(1000)};
  const policy::Record count_only = {.rejects = 2, .expiry = kStart + absl::Hours(1)};
  const nas::Digits highest = *nas::ParseImsi("999999999999999");
  const nas::Digits lowest = *nas::ParseImsi("000000");
  const std::string long_apn(99, 'a');
  TestStore store;
  store->Apply({highest, long_apn, longest}, kStart);
  store->Apply({lowest, "", count_only}, kStart);
  for (int run = 0; run < 2; ++run, store.Reopen()) {
    EXPECT_EQ(store->Find(highest, long_apn, kStart), longest);
    EXPECT_EQ(store->Find(lowest, "", kStart), count_only);
    EXPECT_EQ(store->Find(*nas::ParseImsi("0000000"), "", kStart), std::nullopt);
    EXPECT_EQ(store->size(), 2);
  }
}

TEST(Store, ARecordIsGoneAtItsExpiry) {
  TestStore store;
  store.BackOff(1, absl::Seconds(10));
  store.Advance(absl::Milliseconds(9999));
  EXPECT_TRUE(store.Has(1));
  store.Advance(absl::Milliseconds(1));
  EXPECT_FALSE(store.Has(1));
  EXPECT_EQ(store->Clear({Imsi(1), "internet"}, store.now()), 0);
}

TEST(Store, ClearsByImsiByApnOrByBoth) {
  TestStore store;
  for (int number = 0; number < 4; ++number) {
    for (const char* apn : {"a", "b", "c"}) store.BackOff(number, absl::Minutes(5), apn);
  }
  EXPECT_EQ(store->Clear({Imsi(0), "a"}, kStart), 1);
  EXPECT_EQ(store->Clear({Imsi(0), ""}, kStart), 2);
  EXPECT_EQ(store->Clear({std::nullopt, "b"}, kStart), 3);
  EXPECT_EQ(store->Clear({Imsi(9), ""}, kStart), 0);
  store.BackOff(1, absl::Minutes(5), "b");
  store.Reopen();
  EXPECT_EQ(store->size(), 7);
  EXPECT_FALSE(store.Has(0, "c"));
  EXPECT_FALSE(store.Has(2, "b"));
  EXPECT_TRUE(store.Has(1, "b"));
}

TEST(Store, EndingNothingStoresNothing) {
  TestStore store;
  store.End(1);
  store->Clear({Imsi(2), ""}, kStart);
  store->Clear({std::nullopt, "internet"}, kStart);
  EXPECT_EQ(Slots(*store), 0);
}

TEST(Store, ListsInPagesByImsiThenApn) {
  TestStore store;
  for (int number = 49; number >= 0; --number) {
    for (const char* apn : {"b", "a"}) store.BackOff(number, absl::Minutes(5), apn);
  }
  std::optional<storage::RecordKey> after;
  int listed = 0;
  for (bool more = true; more;) {
    const storage::Page page = store->List({}, after, 5, kStart);
    EXPECT_EQ(page.total, 100);
    ASSERT_EQ(page.records.size(), 5);
    for (const storage::ListedRecord& record : page.records) {
      EXPECT_EQ(record.key, (storage::RecordKey{Imsi(listed / 2), listed % 2 == 0 ? "a" : "b"}));
      after = record.key;
      ++listed;
    }
    more = page.more;
  }
  EXPECT_EQ(listed, 100);
  EXPECT_EQ(store->List({Imsi(7), ""}, {}, 10, kStart).total, 2);
  EXPECT_EQ(store->List({std::nullopt, "a"}, {}, 10, kStart).total, 50);
}

TEST(Store, KeepsManualCongestionApartFromRecords) {
  const policy::ManualCongestion order = {"internet", 0.1, kStart + absl::Hours(1)};
  TestStore store;
  store->SetManual({"internet", 1, kStart + absl::Hours(9)}, kStart);
  store->SetManual(order, kStart);
  store->SetManual({"ims", 1, kStart + absl::Hours(1)}, kStart);
  EXPECT_TRUE(store->ClearManual("ims", kStart));
  EXPECT_FALSE(store->ClearManual("ims", kStart));
  EXPECT_EQ(store->Clear({std::nullopt, "internet"}, kStart), 0);
  store.Reopen();
  EXPECT_THAT(store->ListManual(kStart), ElementsAre(order));
  EXPECT_THAT(store->ListManual(order.until), IsEmpty());
  EXPECT_EQ(store->size(), 0);
}

TEST(Store, AgreesWithAMapThroughChangesSweepsAndRestarts) {
  std::mt19937 random(1);
  TestStore store;
  std::map<storage::RecordKey, policy::Record> model;
  for (int round = 1; round <= 30; ++round) {
    for (int step = 0; step < 1000; ++step) {
      const int number = random() % 3000;
      const std::string apn = "apn" + std::to_string(random() % 3 + round / 10);
      const absl::Duration length = absl::Seconds(1 + random() % 100);
      if (random() % 4 == 0) {
        store.End(number, apn);
        model.erase({Imsi(number), apn});
      } else {
        store.BackOff(number, length, apn);
        model[{Imsi(number), apn}] = TimedRecord(store.now(), length);
      }
    }
    store.Advance(absl::Seconds(10));
    std::erase_if(model, [&](const auto& each) { return each.second.expiry <= store.now(); });
    if (round % 10 == 0) store.Reopen();
    for (size_t shard = 0; shard < storage::Table::kShards; ++shard) {
      store->replica().table().At(shard)->Sweep(store.now());
    }
    ASSERT_EQ(store->size(), model.size());
    for (const auto& [key, record] : model) {
      ASSERT_EQ(store->Find(key.imsi, key.apn, store.now()), record);
    }
  }
}

TEST(Store, ExpiredRecordsLeaveMemoryAndDiskByThemselves) {
  TestStore store;
  for (int number = 0; number < 5000; ++number) store.BackOff(number, absl::Minutes(1));
  store.BackOff(0, absl::Hours(1));
  store->Commit();
  ASSERT_GT(DataBytes(store.directory()), 200'000);
  store.Advance(absl::Minutes(2));
  EXPECT_TRUE(Eventually([&] { return Slots(*store) == 1; }));
  EXPECT_TRUE(Eventually([&] { return DataBytes(store.directory()) < 5000; }));
  store.Reopen();
  EXPECT_TRUE(store.Has(0));
}

TEST(Store, ACrashAtAnyPointOfARewriteLosesNothing) {
  TestStore store({.sync = storage::Sync::kAlways});
  for (int number = 0; number < 5000; ++number) store.BackOff(number);
  for (int round = 0; round < 10; ++round) {
    store->replica().journal().Rewrite();
    store.End(round);
    store.BackOff(round + 100, absl::Hours(1));
    store->Commit();
    const TestStore crashed({.directory = store.disk().AfterPowerLoss(store.directory())});
    ASSERT_EQ(crashed->size(), 4999 - round);
    ASSERT_EQ(crashed->Find(Imsi(round + 100), "internet", kStart)->length, absl::Hours(1));
  }
}

TEST(Store, ACommitIsInTheLogWhenItIsDone) {
  TestStore store;
  std::vector<std::jthread> threads;
  std::atomic<int> done = 0;
  threads.reserve(4);
  for (int thread = 0; thread < 4; ++thread) {
    threads.emplace_back([&, thread] {
      for (int number = thread; number < 2000; number += 4) {
        store.BackOff(number);
        store.BackOff(2000, absl::Seconds(1 + number));
        store->Commit([&] { ++done; });
        EXPECT_TRUE(store.Has(number));
      }
    });
  }
  threads.clear();
  store->Commit();
  EXPECT_EQ(done, 2000);
  const TestStore crashed({.directory = store.disk().AfterCrash(store.directory())});
  EXPECT_EQ(crashed.Records(), store.Records());
}

TEST(Store, ADirectoryHasOneUser) {
  const TestStore store;
  EXPECT_THAT(storage::Store::Open({.directory = store.directory()}).status().ToString(),
              HasSubstr("in use by another esmd"));
}

TEST(Store, ABackupIsADataDirectoryOfThatMoment) {
  const std::string backup = MakeTempDir() + "/backup";
  TestStore store;
  store.BackOff(1);
  store.BackOff(2);
  ASSERT_EQ(store->Backup(backup + "/"), absl::OkStatus());
  const auto then = store.Records();
  store.End(1);
  store.BackOff(3);
  store.Reopen(backup);
  EXPECT_EQ(store.Records(), then);
}

TEST(Store, ABackupOverwritesNothing) {
  const std::string parent = MakeTempDir();
  std::filesystem::create_directory(parent + "/backup.tmp");
  TestStore store;
  EXPECT_EQ(store->Backup(parent).code(), absl::StatusCode::kAlreadyExists);
  EXPECT_EQ(store->Backup(parent + "/backup").code(), absl::StatusCode::kAlreadyExists);
  EXPECT_EQ(store->Backup("backup").code(), absl::StatusCode::kInvalidArgument);
  EXPECT_THAT(store->Backup(parent + "/no/such").ToString(), HasSubstr("cannot write the backup"));
  store.BackOff(1);
  store->Commit();
  EXPECT_FALSE(store->disk_status().degraded);
}

}  // namespace
}  // namespace esm::test
