// One data directory through many power cuts, each at any change of any file.
#include <atomic>
#include <filesystem>
#include <map>
#include <random>
#include <vector>

#include "absl/strings/str_format.h"
#include "gtest/gtest.h"
#include "storage/disk/database.h"
#include "tests/storage/store/stores.h"
#include "tests/support/support.h"

namespace esm::test {
namespace {

using storage::Entry;
using storage::Stamp;

// The latest change of each subscriber. Stamps count the changes.
using State = std::map<storage::Subject, Entry>;

// Drives the database itself, since only so can a test say which writes are synced.
class PowerCuts : public testing::Test {
 protected:
  // Starts, and writes until the power has been cut. That may be while the start repairs the files.
  void RunUntilCut() {
    FaultyDisk disk;
    std::atomic<bool> cut = false;
    std::string after_cut;
    const int changes = static_cast<int>(random_() % (random_() % 4 == 0 ? 100 : 400));
    disk.CutPowerAfter(changes, directory_, random_(), [&](const std::string& copy) {
      after_cut = copy;
      synced_at_cut_ = synced_;
      cut = true;
    });
    State read;
    storage::Contents contents{.take_entry = [&](const Entry& each) { read[each.subject] = each; }};
    auto database = storage::Database::Open({.directory = directory_, .env = disk.env()}, contents);
    ASSERT_EQ(database.status(), absl::OkStatus());
    ASSERT_EQ((*database)->health(), absl::OkStatus());
    if (contents.loss.find("was damaged") != std::string::npos) ++repairs_;
    ASSERT_NO_FATAL_FAILURE(ExpectEverySyncedChange(read));

    // What has been read once must never be lost again.
    history_.clear();
    for (const auto& [subject, entry] : read) history_.push_back(entry);
    state_ = read;
    const Stamp read_through = synced_ = latest_;
    while (!cut) ASSERT_EQ(Step(**database), absl::OkStatus());
    must_have_ = std::max(read_through, synced_at_cut_);
    database->reset();
    std::filesystem::remove_all(std::exchange(directory_, after_cut));
  }

  void ExpectEverySyncedChange(const State& read) const {
    for (const Entry& written : history_) {
      if (written.stamp > must_have_) continue;
      const auto found = read.find(written.subject);
      ASSERT_TRUE(found != read.end() && found->second.stamp >= written.stamp)
          << "change " << written.stamp << " is lost";
    }
  }

  absl::Status Step(storage::Database& database) {
    switch (random_() % 100) {
      // It moves the log into a table file.
      case 0: return database.Backup(MakeTempDir() + "/backup");
      case 1: return Rewrite(database);
      default: return Write(database, random_() % 50 == 0);
    }
  }

  absl::Status Write(storage::Database& database, bool sync) {
    // Now and then one that spans blocks of the log.
    std::vector<Entry> entries(1 + random_() % (random_() % 40 == 0 ? 1000 : 20));
    for (Entry& entry : entries) {
      entry = {.subject = Imsi(random_() % 1000).packed(),
               .apn = "internet",
               .stamp = ++latest_,
               .keep_until = kStart + absl::Hours(1)};
      if (random_() % 4 != 0) entry.value = TimedRecord(kStart, absl::Hours(1));
      history_.push_back(state_[entry.subject] = entry);
    }
    const absl::Status status = database.Write(entries, std::nullopt, sync);
    if (sync) synced_ = latest_;
    return status;
  }

  absl::Status Rewrite(storage::Database& database) {
    std::vector<Entry> entries;
    for (const auto& [subject, entry] : state_) entries.push_back(entry);
    database.BeginRewrite();
    absl::Status status = database.Write(entries, std::nullopt, false);
    status.Update(database.FinishRewrite());
    synced_ = latest_;
    database.Compact();
    return status;
  }

  std::mt19937 random_{1};
  std::string directory_ = MakeTempDir();
  std::vector<Entry> history_;
  State state_;
  Stamp latest_ = 0;
  std::atomic<Stamp> synced_ = 0;
  Stamp synced_at_cut_ = 0;
  Stamp must_have_ = 0;
  int repairs_ = 0;
};

TEST_F(PowerCuts, ThatLoseAnyUnsyncedPagesNeverStopTheStartOrLoseASyncedChange) {
  constexpr int kCuts = 200;
  for (int round = 0; round <= kCuts; ++round) ASSERT_NO_FATAL_FAILURE(RunUntilCut()) << round;
  absl::PrintF("%d cuts, %d repairs, %d changes\n", kCuts, repairs_, latest_);
  EXPECT_GT(repairs_, kCuts / 10);
}

}  // namespace
}  // namespace esm::test
