#include <filesystem>
#include <fstream>
#include <map>
#include <regex>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "rocksdb/db.h"
#include "tests/storage/stores.h"
#include "tests/support/support.h"

namespace esm::test {
namespace {

namespace fs = std::filesystem;
using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

// A closed store with 1,000 records in a table file, and 1,000 more in the log, one to a write.
class Damage : public testing::Test {
 protected:
  Damage() {
    for (int number = 0; number < 1000; ++number) store_.BackOff(number);
    store_.Reopen();
    for (int number = 1000; number < 2000; ++number) {
      store_.BackOff(number);
      store_->Commit();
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

  std::map<std::string, std::string> Files() const {
    std::map<std::string, std::string> files;
    for (const fs::path& file : fs::directory_iterator(store_.directory())) {
      files[file.filename()] = ReadFile(file);
    }
    return files;
  }

  static void Overwrite(const std::string& file, size_t offset, const std::string& bytes) {
    std::fstream(file, std::ios::in | std::ios::out | std::ios::binary).seekp(offset) << bytes;
  }

  std::unique_ptr<rocksdb::DB> OpenRaw() const {
    rocksdb::DB* opened = nullptr;
    EXPECT_TRUE(rocksdb::DB::Open({}, store_.directory(), &opened).ok());
    return std::unique_ptr<rocksdb::DB>(opened);
  }

  // Why the store does not open. It must leave every file as it was.
  std::string Refusal() const {
    const auto before = Files();
    const absl::Status status = storage::Store::Open({.directory = store_.directory()}).status();
    EXPECT_TRUE(Files() == before);
    EXPECT_THAT(status.ToString(), AllOf(HasSubstr(store_.directory()),
                                         HasSubstr("Nothing was deleted"), HasSubstr("a backup")));
    return std::string(status.message());
  }

  size_t RecordsAfterOpening() {
    store_.Reopen();
    return store_->size();
  }

  TestStore store_;
};

// A write takes about 95 bytes, and the sync at the end 19.
TEST_F(Damage, ALogThatWasCutShortLosesOnlyItsEnd) {
  fs::resize_file(File(".log"), fs::file_size(File(".log")) - 40);
  EXPECT_EQ(RecordsAfterOpening(), 1999);
}

TEST_F(Damage, ALogThatEndsInZerosLosesOnlyItsEnd) {
  Overwrite(File(".log"), fs::file_size(File(".log")) - 40, std::string(50'000, '\0'));
  EXPECT_EQ(RecordsAfterOpening(), 1999);
}

TEST_F(Damage, RubbishAfterTheLogIsIgnored) {
  Overwrite(File(".log"), fs::file_size(File(".log")), std::string(300, '\1'));
  EXPECT_EQ(RecordsAfterOpening(), 2000);
}

TEST_F(Damage, InsideTheLogStopsTheStartAndTheAdviceWorks) {
  Overwrite(File(".log"), fs::file_size(File(".log")) * 3 / 4, "\xFF\xFF\xFF\xFF");
  const std::string refusal = Refusal();
  std::smatch advice;
  ASSERT_TRUE(std::regex_search(refusal, advice, std::regex("truncate (--size=\\d+) (\\S+)$")));
  ASSERT_EQ(RunProgram({"truncate", advice[1], advice[2]}).exit_code, 0);
  EXPECT_NEAR(RecordsAfterOpening(), 1750, 10);
}

TEST_F(Damage, InATableFileStopsTheStart) {
  Overwrite(File(".sst"), fs::file_size(File(".sst")) / 2, "\xFF\xFF\xFF\xFF");
  EXPECT_THAT(Refusal(), HasSubstr("damaged"));
}

TEST_F(Damage, InTheManifestStopsTheStart) {
  Overwrite(File("MANIFEST"), 4, "\xFF\x0F");
  EXPECT_THAT(Refusal(), HasSubstr("damaged"));
}

TEST_F(Damage, AManifestThatWasCutShortStopsTheStart) {
  fs::resize_file(File("MANIFEST"), fs::file_size(File("MANIFEST")) / 2);
  EXPECT_THAT(Refusal(), HasSubstr("damaged"));
}

TEST_F(Damage, AMissingChunkStopsTheStart) {
  ASSERT_TRUE(OpenRaw()->Delete({}, "log/0000000000000001").ok());
  EXPECT_THAT(Refusal(), HasSubstr("some changes are missing"));
}

TEST_F(Damage, AMissingTableFileStopsTheStart) {
  fs::remove(File(".sst"));
  EXPECT_THAT(Refusal(), HasSubstr("damaged"));
}

TEST_F(Damage, AMissingCurrentIsNotTakenForANewStore) {
  fs::remove(File("CURRENT"));
  EXPECT_THAT(Refusal(), HasSubstr("damaged"));
}

TEST_F(Damage, AForeignKeyStopsTheStart) {
  ASSERT_TRUE(OpenRaw()->Put({}, "somebody else's", "").ok());
  EXPECT_THAT(Refusal(), HasSubstr("that esmd did not write"));
}

TEST_F(Damage, ANewerFormatStopsTheStart) {
  ASSERT_TRUE(OpenRaw()->Put({}, "format", "2").ok());
  EXPECT_THAT(Refusal(), AllOf(HasSubstr("has format 2"), HasSubstr("newer esmd")));
}

// format_1/ was written by the first release. Never write it again: every release must read it.
TEST(Format1, OpensWithItsTableFileAndItsLog) {
  const std::string directory = MakeTempDir();
  for (const fs::path& file : fs::directory_iterator("tests/storage/format_1")) {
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
