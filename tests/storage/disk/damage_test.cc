#include <filesystem>
#include <fstream>
#include <map>
#include <random>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "rocksdb/db.h"
#include "storage/store/stopped_store.h"
#include "tests/storage/store/stores.h"
#include "tests/support/support.h"

namespace esm::test {
namespace {

namespace fs = std::filesystem;
using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

std::map<std::string, std::string> FilesIn(const std::string& directory) {
  std::map<std::string, std::string> files;
  for (const fs::path& file : fs::directory_iterator(directory)) {
    if (fs::is_regular_file(file)) files[file.filename()] = ReadFile(file);
  }
  return files;
}

// A closed store with 3,000 records in a table file, ten to a write, and 1,000 more in the log, one
// to a write. The table file has three blocks.
class Damage : public testing::Test {
 protected:
  Damage() {
    for (int number = 0; number < 4000; ++number) {
      if (number == 3000) store_.Reopen();
      store_.BackOff(number);
      if (number >= 3000 || number % 10 == 9) store_->Commit();
    }
    store_.Close();
  }

  // The largest file with that in its name.
  std::string File(const std::string& part) const {
    std::map<uintmax_t, std::string> by_size;
    for (const auto& [name, content] : Files()) {
      if (name.find(part) != std::string::npos) by_size[content.size()] = name;
    }
    return store_.directory() + "/" + by_size.rbegin()->second;
  }

  std::map<std::string, std::string> Files() const { return FilesIn(store_.directory()); }

  static void Overwrite(const std::string& file, size_t offset, const std::string& bytes) {
    std::fstream(file, std::ios::in | std::ios::out | std::ios::binary).seekp(offset) << bytes;
  }

  std::unique_ptr<rocksdb::DB> OpenRaw() const {
    rocksdb::DB* opened = nullptr;
    rocksdb::Options options;
    options.create_if_missing = true;
    EXPECT_TRUE(rocksdb::DB::Open(options, store_.directory(), &opened).ok());
    return std::unique_ptr<rocksdb::DB>(opened);
  }

  // Why the store does not open. It must leave every file as it was.
  std::string Refusal() const {
    const auto before = Files();
    const absl::Status status = storage::Store::Open({.directory = store_.directory()}).status();
    EXPECT_TRUE(Files() == before);
    EXPECT_THAT(status.ToString(),
                AllOf(HasSubstr(store_.directory()), HasSubstr("Nothing was deleted")));
    return std::string(status.message());
  }

  // The first start must tell of the damage and keep `damaged` aside. The next must find none.
  size_t RecordsAfterRepair(const std::string& damaged) {
    const auto before = Files();
    const auto listed = storage::ReadRecords(store_.directory(), {}, kStart);
    EXPECT_TRUE(Files() == before);

    store_.Reopen();
    const auto records = store_.Records();
    EXPECT_EQ(listed.value().records.size(), records.size());
    loss_ = store_->disk_status().loss;
    EXPECT_FALSE(store_->disk_status().degraded) << store_->disk_status().error;
    const auto aside = FilesIn(store_.directory() + "/" + loss_.substr(loss_.rfind(' ') + 1));
    const std::string name = fs::path(damaged).filename();
    EXPECT_TRUE(aside.at(name) == before.at(name)) << loss_;

    store_.Reopen();
    EXPECT_THAT(store_->disk_status().loss, IsEmpty());
    EXPECT_TRUE(store_.Records() == records);
    return records.size();
  }

  TestStore store_;
  std::string loss_;
};

// A write takes about 95 bytes, and the sync at the end 19.
TEST_F(Damage, ALogThatWasCutShortLosesOnlyItsEnd) {
  fs::resize_file(File(".log"), fs::file_size(File(".log")) - 40);
  EXPECT_EQ(RecordsAfterRepair(File(".log")), 3999);
}

TEST_F(Damage, ALogThatEndsInZerosLosesOnlyItsEnd) {
  Overwrite(File(".log"), fs::file_size(File(".log")) - 40, std::string(50'000, '\0'));
  EXPECT_EQ(RecordsAfterRepair(File(".log")), 3999);
}

TEST_F(Damage, ALogThatIsTornInItsFirstWriteDoesNotFailTheNextBackup) {
  Overwrite(File(".log"), 10, std::string(fs::file_size(File(".log")), '\0'));
  store_.Reopen();
  EXPECT_EQ(store_->size(), 3000);
  EXPECT_EQ(store_->Backup(MakeTempDir() + "/backup"), absl::OkStatus());
}

TEST_F(Damage, RubbishAfterTheLogLosesNothing) {
  Overwrite(File(".log"), fs::file_size(File(".log")), std::string(300, '\1'));
  EXPECT_EQ(RecordsAfterRepair(File(".log")), 4000);
}

TEST_F(Damage, APageOfTheLogLosesOnlyTheWritesInIt) {
  const size_t in_a_page = 4096 / (fs::file_size(File(".log")) / 1000);
  Overwrite(File(".log"), 8192, std::string(4096, '\0'));
  const size_t lost = 4000 - RecordsAfterRepair(File(".log"));
  EXPECT_NEAR(lost, in_a_page + 1, 1);
  EXPECT_THAT(loss_, AllOf(HasSubstr(".log has "), HasSubstr(std::to_string(lost) + " before")));
  EXPECT_TRUE(store_.Has(3999));
}

TEST_F(Damage, ABlockOfATableFileLosesOnlyThatBlock) {
  Overwrite(File(".sst"), fs::file_size(File(".sst")) / 2, "\xFF\xFF\xFF\xFF");
  EXPECT_GT(RecordsAfterRepair(File(".sst")), 2500);
  EXPECT_THAT(loss_, HasSubstr(".sst has bad blocks"));
  EXPECT_TRUE(store_.Has(0) && store_.Has(2999) && store_.Has(3999));
}

TEST_F(Damage, TheFirstAndLastBlocksOfATableFileDoNotHideTheRest) {
  Overwrite(File(".sst"), 100, "\xFF\xFF\xFF\xFF");
  Overwrite(File(".sst"), fs::file_size(File(".sst")) - 5000, "\xFF\xFF\xFF\xFF");
  EXPECT_GT(RecordsAfterRepair(File(".sst")), 2000);
  EXPECT_TRUE(store_.Has(1500) && !store_.Has(0) && !store_.Has(2999));
}

TEST_F(Damage, AnywhereInAFooterLosesAtMostItsFile) {
  const auto sound = Files();
  const std::string table = fs::path(File(".sst")).filename();
  for (size_t from_end = 53; from_end > 0; --from_end) {
    // Only padding lies between.
    if (from_end < 40 && from_end > 12) continue;
    const fs::path directory = MakeTempDir();
    for (const auto& [name, content] : sound) std::ofstream(directory / name) << content;
    Overwrite(directory / table, sound.at(table).size() - from_end,
              std::string(std::min<size_t>(from_end, 7), '\xFF'));
    store_.Reopen(directory);
    ASSERT_GE(store_->size(), 1000) << from_end;
  }
}

TEST_F(Damage, InTheManifestLosesNothing) {
  Overwrite(File("MANIFEST"), 4, "\xFF\x0F");
  EXPECT_EQ(RecordsAfterRepair(File("MANIFEST")), 4000);
}

TEST_F(Damage, AManifestThatWasCutShortLosesNothing) {
  fs::resize_file(File("MANIFEST"), fs::file_size(File("MANIFEST")) / 2);
  EXPECT_EQ(RecordsAfterRepair(File("MANIFEST")), 4000);
}

TEST_F(Damage, AMissingTableFileLeavesTheLog) {
  fs::remove(File(".sst"));
  EXPECT_EQ(RecordsAfterRepair(File(".log")), 1000);
}

TEST_F(Damage, AMissingCurrentIsNotTakenForANewStore) {
  fs::remove(File("CURRENT"));
  EXPECT_EQ(RecordsAfterRepair(File(".sst")), 4000);
}

TEST_F(Damage, AForeignKeyIsLeftOut) {
  ASSERT_TRUE(OpenRaw()->Put({}, "somebody else's", "").ok());
  EXPECT_EQ(RecordsAfterRepair(File(".log")), 4000);
}

TEST_F(Damage, OnAFullDiskIsRepairedWhenThereIsRoom) {
  fs::remove(File("CURRENT"));
  store_.disk().Set(Fault::kNoSpace);
  store_.Reopen();
  EXPECT_TRUE(store_->disk_status().degraded);
  store_.BackOff(4000);
  store_.disk().Set(Fault::kNone);
  ASSERT_TRUE(Eventually([&] { return !store_->disk_status().degraded; }));
  store_.Reopen();
  EXPECT_EQ(store_->size(), 4001);
  EXPECT_THAT(store_->disk_status().loss, IsEmpty());
}

TEST_F(Damage, OfAnyKindInAnyFileNeverStopsTheStart) {
  const auto sound = Files();
  std::mt19937 random(1);
  for (int round = 0; round < 40; ++round) {
    const fs::path directory = MakeTempDir();
    for (auto [name, content] : sound) {
      const size_t at = random() % (content.size() + 1);
      switch (random() % 10) {
        case 0: continue;
        case 1: content.resize(at); break;
        case 2: content.replace(at, 4096, 4096, '\0'); break;
        case 3: content.replace(at, 1, 1, static_cast<char>(random())); break;
        default: break;
      }
      std::ofstream(directory / name, std::ios::binary) << content;
    }
    store_.Reopen(directory);
    ASSERT_TRUE(Eventually([&] { return !store_->disk_status().degraded; }))
        << round << store_->disk_status().error;
    const size_t records = store_->size();
    store_.Reopen();
    ASSERT_EQ(store_->size(), records) << round;
    ASSERT_THAT(store_->disk_status().loss, IsEmpty()) << round;
  }
}

TEST_F(Damage, ANewerFormatStopsTheStartEvenIfItIsDamaged) {
  ASSERT_TRUE(OpenRaw()->Put({}, "format", "2").ok());
  EXPECT_THAT(Refusal(), AllOf(HasSubstr("has format 2"), HasSubstr("newer esmd")));
  fs::remove(File("CURRENT"));
  EXPECT_THAT(Refusal(), HasSubstr("has format 2"));
}

// The footer ends with the version (4 bytes) and a magic number (8).
TEST_F(Damage, ATableFileOfANewerRocksDbStopsTheStart) {
  Overwrite(File(".sst"), fs::file_size(File(".sst")) - 12, "\x1F");
  EXPECT_THAT(Refusal(), HasSubstr("newer RocksDB"));
}

TEST_F(Damage, AnotherProgramsDatabaseStopsTheStart) {
  ASSERT_TRUE(rocksdb::DestroyDB(store_.directory(), {}).ok());
  ASSERT_TRUE(OpenRaw()->Put({}, "somebody else's", "").ok());
  EXPECT_THAT(Refusal(), HasSubstr("another program"));
}

// format_1/ was written by the first release. Never write it again: every release must read it.
TEST(Format1, OpensWithItsTableFileAndItsLog) {
  const std::string directory = MakeTempDir();
  for (const fs::path& file : fs::directory_iterator("tests/storage/disk/format_1")) {
    std::ofstream(directory / file.filename(), std::ios::binary) << ReadFile(file);
  }
  const TestStore store({.directory = directory});
  const policy::Record paced = {.deadline = kStart + absl::Minutes(5),
                                .length = absl::Minutes(5),
                                .low_priority = true,
                                .cause = nas::Cause::kInsufficientResources,
                                .rejects = 3,
                                .booking = 0x89ABCDEF,
                                .expiry = kStart + absl::Minutes(6)};
  const policy::Record counted = {
      .cause = static_cast<nas::Cause>(27), .rejects = 2, .expiry = kStart + absl::Hours(1)};
  EXPECT_EQ(store->Find(Imsi(1), "meters.iot", kStart), paced);
  EXPECT_EQ(store->Find(*nas::ParseImsi("001012"), "ims", kStart), counted);
  // The log ends the first of these and adds the second.
  EXPECT_FALSE(store.Has(3));
  EXPECT_TRUE(store.Has(4));
  EXPECT_EQ(store->size(), 3);
  EXPECT_THAT(store->ListManual(kStart),
              ElementsAre(policy::ManualCongestion{"internet", 0.25, kStart + absl::Hours(2)}));
}

}  // namespace
}  // namespace esm::test
