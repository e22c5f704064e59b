#include "server/decision_log/decision_log.h"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <chrono>
#include <csignal>
#include <filesystem>
#include <fstream>
#include <future>
#include <map>
#include <string>
#include <thread>
#include <vector>

#include "absl/strings/str_format.h"
#include "esm/v1/decision_log.pb.h"
#include "gmock/gmock.h"
#include "google/protobuf/util/json_util.h"
#include "gtest/gtest.h"
#include "tests/support/decided.h"
#include "tests/support/support.h"

namespace esm::test {
namespace {

namespace fs = std::filesystem;
using testing::HasSubstr;
using testing::Not;
using testing::SizeIs;

std::string Imsi(int number) { return absl::StrFormat("00101%010d", number); }

std::vector<v1::DecisionLogEntry> Entries(const std::string& path) {
  std::vector<v1::DecisionLogEntry> entries;
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) {
    EXPECT_TRUE(google::protobuf::util::JsonStringToMessage(line, &entries.emplace_back()).ok())
        << line;
  }
  return entries;
}

class DecisionLogTest : public testing::Test {
 protected:
  void Open() { log = server::DecisionLog::Open(options).value(); }

  void Add(const v1::DecideRequest& request, const v1::DecideResponse* shadow = nullptr) {
    const Decided decided(request);
    log->Add(kNow, decided.request, decided.response, shadow);
  }

  server::DecisionLogCounts WaitFor(uint64_t entries) const {
    while (true) {
      const server::DecisionLogCounts counts = log->counts();
      if (counts.written + counts.dropped_queue_full + counts.dropped_write_failed >= entries) {
        return counts;
      }
      std::this_thread::sleep_for(std::chrono::milliseconds(5));
    }
  }

  std::vector<v1::DecisionLogEntry> Close() {
    log.reset();
    return Entries(options.path);
  }

  std::string OpenError() const {
    return std::string(server::DecisionLog::Open(options).status().message());
  }

  const std::string directory = MakeTempDir();
  server::DecisionLogOptions options = {.path = directory + "/log", .key_path = directory + "/key"};
  std::unique_ptr<server::DecisionLog> log;
};

TEST_F(DecisionLogTest, KeepsTheFactsAndNoIdentityOrPassword) {
  v1::DecideRequest request = Connect("", "001010123456789");
  request.set_imei("356938035643809");
  request.set_explain(true);
  request.set_nas_pdu(FromHex("074171 08 0910101032547698 02e0e0 0005 0207d011d1"));
  request.set_esm_information_response(FromHex("0207da 2805 0462757379 2707 80") + "secret");
  Open();
  Add(request);
  const auto entries = Close();
  ASSERT_THAT(entries, SizeIs(1));
  const v1::DecisionLogEntry& entry = entries[0];
  EXPECT_EQ(entry.time().seconds(), 1'700'000'000);
  EXPECT_TRUE(entry.masked());
  EXPECT_THAT(entry.request().imsi(), testing::MatchesRegex("001010[0-9]{9}"));
  EXPECT_EQ(entry.request().request().apn(), "busy");
  EXPECT_EQ(entry.request().request().pti(), 7);
  EXPECT_TRUE(entry.request().request().in_attach());
  EXPECT_EQ(entry.response().decided_by(), "closed");
  EXPECT_EQ(entry.response().back_off().octet(), 0xA5);
  for (const char* hidden : {"123456789", "5643809", "nas_pdu", "information_response", "expla"}) {
    EXPECT_THAT(ReadFile(options.path), Not(HasSubstr(hidden)));
  }
  EXPECT_EQ(fs::status(options.key_path).permissions(), fs::perms(0600));
  EXPECT_EQ(fs::status(options.path).permissions() & fs::perms::others_all, fs::perms::none);
}

TEST_F(DecisionLogTest, KeepsPseudonymsOverARestartAndEndsATornLine) {
  Open();
  Add(Connect(""));
  log.reset();
  const std::string line = ReadFile(options.path);
  std::ofstream(options.path, std::ios::app) << "{\"time";
  Open();
  Add(Connect(""));
  log.reset();
  EXPECT_EQ(ReadFile(options.path), line + "{\"time\n" + line);
}

TEST_F(DecisionLogTest, SkipsDryRunsAndAcceptsThatTheShadowShares) {
  options.unmasked = options.skip_accepts = true;
  Open();
  v1::DecideRequest dry_run = Connect("busy", Imsi(1));
  dry_run.set_dry_run(true);
  Add(dry_run);
  Add(Connect("", Imsi(2)));
  v1::DecideResponse shadow;
  shadow.set_verdict(v1::VERDICT_REJECT);
  Add(Connect("", Imsi(3)), &shadow);
  Add(Connect("a\"b\\c", Imsi(4)));
  const auto entries = Close();
  ASSERT_THAT(entries, SizeIs(2));
  EXPECT_EQ(entries[0].request().imsi(), Imsi(3));
  EXPECT_EQ(entries[0].shadow_response().verdict(), v1::VERDICT_REJECT);
  EXPECT_EQ(entries[1].request().request().apn(), "a\"b\\c");
  EXPECT_FALSE(entries[1].has_shadow_response());
  EXPECT_FALSE(fs::exists(options.key_path));
}

TEST_F(DecisionLogTest, SamplesWholeSubscribersFromManyThreads) {
  options.sample = 0.1;
  Open();
  {
    std::array<std::jthread, 3> threads;
    for (std::jthread& thread : threads) {
      thread = std::jthread([this] {
        for (int i = 0; i < 2'000; ++i) Add(Connect("", Imsi(i)));
      });
    }
  }
  std::map<std::string, int> by_subscriber;
  for (const auto& entry : Close()) ++by_subscriber[entry.request().imsi()];
  EXPECT_NEAR(by_subscriber.size(), 200, 50);
  EXPECT_THAT(by_subscriber, testing::Each(testing::Pair(testing::_, 3)));
}

TEST_F(DecisionLogTest, RotatesWithinItsBoundsAndKeepsTheNewestInOrder) {
  options.unmasked = true;
  options.max_file_bytes = 2'000;
  options.max_files = 3;
  Open();
  for (int i = 0; i < 100; ++i) Add(Connect("", Imsi(i)));
  log.reset();
  EXPECT_FALSE(fs::exists(options.path + ".3"));
  int next = 99;
  for (const char* suffix : {"", ".1", ".2"}) {
    EXPECT_LE(fs::file_size(options.path + suffix), 2'000);
    const auto entries = Entries(options.path + suffix);
    for (auto entry = entries.rbegin(); entry != entries.rend(); ++entry) {
      EXPECT_EQ(entry->request().imsi(), Imsi(next--));
    }
  }
  EXPECT_GT(fs::file_size(options.path + ".1"), 1'500);
}

TEST_F(DecisionLogTest, StartsANewFileWhenItsOwnIsMovedAway) {
  Open();
  Add(Connect(""));
  WaitFor(1);
  fs::rename(options.path, directory + "/moved");
  Add(Connect(""));
  EXPECT_THAT(Close(), SizeIs(1));
  EXPECT_THAT(Entries(directory + "/moved"), SizeIs(1));
}

TEST_F(DecisionLogTest, AStalledFileHoldsUpNoCallerAndEveryDropIsCounted) {
  ASSERT_EQ(mkfifo(options.path.c_str(), 0600), 0);
  const int reader = open(options.path.c_str(), O_RDONLY | O_NONBLOCK);
  options.max_queue_bytes = 16 << 10;
  Open();
  // Far more than the pipe and the queue hold together.
  for (int i = 0; i < 3'000; ++i) Add(Connect("", Imsi(i)));
  EXPECT_GT(log->counts().dropped_queue_full, 2'000);

  int64_t lines = 0;
  fcntl(reader, F_SETFL, 0);
  std::jthread drain([&] {
    for (char c = 0; read(reader, &c, 1) == 1;) lines += c == '\n';
  });
  const server::DecisionLogCounts counts = WaitFor(3'000);
  log.reset();
  drain.join();
  close(reader);
  EXPECT_EQ(lines, counts.written);
  EXPECT_EQ(lines + counts.dropped_queue_full, 3'000);
}

TEST_F(DecisionLogTest, CallersThatMakeTheirOwnLinesKeepTheOrderAndTheMask) {
  constexpr int kEntries = 2'000;
  const auto add_all = [this] {
    for (int i = 0; i < kEntries; ++i) Add(Connect("busy", Imsi(i)));
  };
  Open();
  add_all();
  log.reset();
  const std::string by_the_writer = ReadFile(options.path);

  // Room for them all, but a pipe that nobody reads yet makes the queue busy.
  options.max_queue_bytes = 2 * std::ssize(by_the_writer);
  options.path = directory + "/pipe";
  ASSERT_EQ(mkfifo(options.path.c_str(), 0600), 0);
  const int reader = open(options.path.c_str(), O_RDONLY | O_NONBLOCK);
  Open();
  add_all();
  auto piped = std::async(std::launch::async, [this] { return ReadFile(options.path); });
  EXPECT_EQ(WaitFor(kEntries).written, kEntries);
  log.reset();
  EXPECT_EQ(piped.get(), by_the_writer);
  close(reader);
}

TEST_F(DecisionLogTest, APipeThatIsNeverReadDoesNotHoldUpTheStop) {
  ASSERT_EQ(mkfifo(options.path.c_str(), 0600), 0);
  const int reader = open(options.path.c_str(), O_RDONLY | O_NONBLOCK);
  Open();
  for (int i = 0; i < 3'000; ++i) Add(Connect("", Imsi(i)));
  auto stop = std::async(std::launch::async, [this] { log.reset(); });
  EXPECT_EQ(stop.wait_for(std::chrono::minutes(1)), std::future_status::ready);
  close(reader);
}

TEST_F(DecisionLogTest, AFullDiskLeavesWholeLinesAndWritingResumes) {
  Open();
  Add(Connect("", Imsi(1)));
  WaitFor(1);
  rlimit usual = {};
  getrlimit(RLIMIT_FSIZE, &usual);
  const rlimit tight = {fs::file_size(options.path) + 10, usual.rlim_max};
  std::signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &tight);
  Add(Connect("", Imsi(2)));
  const server::DecisionLogCounts counts = WaitFor(2);
  setrlimit(RLIMIT_FSIZE, &usual);
  EXPECT_EQ(counts.dropped_write_failed, 1);
  Add(Connect("", Imsi(3)));
  EXPECT_THAT(Close(), SizeIs(2));
}

TEST_F(DecisionLogTest, SaysWhyItCannotOpen) {
  options.path = directory + "/missing/log";
  EXPECT_THAT(OpenError(), HasSubstr("missing/log: No such file"));
  options.key_path = WriteTempFile("key", "short\n");
  EXPECT_THAT(OpenError(), HasSubstr("is not a key"));
  EXPECT_EQ(ReadFile(options.key_path), "short\n");
  options.max_files = 0;
  EXPECT_THAT(OpenError(), HasSubstr("from 1 to 1000 files"));
  options.sample = 0;
  EXPECT_THAT(OpenError(), HasSubstr("sample"));
}

}  // namespace
}  // namespace esm::test
