// How the store bears many records: memory, speed, pauses and the time to start.
//
//   scale DIRECTORY [MILLIONS]   fills a store, reads it back, and lets all of it expire
//   scale DIRECTORY --churn      ten minutes of short timers on ever new subscribers
#include <algorithm>
#include <atomic>
#include <filesystem>
#include <fstream>
#include <string>

#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "storage/store.h"

namespace esm {
namespace {

constexpr int64_t kMillion = 1'000'000;
constexpr int kBatch = 64;

// VmRSS or VmHWM.
double MemoryMb(const std::string& field) {
  std::ifstream status("/proc/self/status");
  double kilobytes = 0;
  for (std::string word; status >> word;) {
    if (word == field + ":") status >> kilobytes;
  }
  return kilobytes * 1024 / 1e6;
}

double DiskMb(const std::string& directory) {
  double bytes = 0;
  for (const auto& file : std::filesystem::directory_iterator(directory)) {
    std::error_code deleted;
    const uintmax_t size = file.file_size(deleted);
    if (!deleted) bytes += static_cast<double>(size);
  }
  return bytes / 1e6;
}

// Distinct and in no order, since RocksDB has less to do with keys that come sorted.
nas::Digits Imsi(int64_t number) {
  constexpr uint64_t kSubscribers = 10'000'000'000;
  const uint64_t msin = static_cast<uint64_t>(number) * 1'234'567'891 % kSubscribers;
  return *nas::Digits::FromPacked((101 * kSubscribers + msin) << 4 | nas::Digits::kMaxSize);
}

class Load {
 public:
  explicit Load(storage::Store& store) : store_(store) {}

  // As a stream does it: look up, store, and commit each batch. Gives records a second.
  double Add(int64_t count, absl::Duration length) {
    const absl::Time start = absl::Now();
    for (int64_t added = 0; added < count; added += kBatch) {
      const absl::Time now = absl::Now();
      const policy::Record record = {
          .deadline = now + length, .length = length, .expiry = now + length};
      for (int i = 0; i < kBatch; ++i) {
        const nas::Digits imsi = Imsi(next_++);
        if (!store_.Find(imsi, "internet", now)) store_.Apply({imsi, "internet", record}, now);
      }
      longest_in_memory = std::max(longest_in_memory, absl::Now() - now);
      store_.Commit();
      longest_with_commit = std::max(longest_with_commit, absl::Now() - now);
    }
    return static_cast<double>(count) / absl::ToDoubleSeconds(absl::Now() - start);
  }

  // Of one batch.
  absl::Duration longest_in_memory;
  absl::Duration longest_with_commit;

 private:
  storage::Store& store_;
  int64_t next_ = 0;
};

void Fill(const std::string& directory, int64_t millions) {
  const auto store = storage::Store::Open({.directory = directory}).value();
  Load load(*store);
  const double first = load.Add(2 * kMillion, absl::Hours(1));
  load.Add((millions - 4) * kMillion, absl::Hours(1));
  const double last = load.Add(2 * kMillion, absl::Hours(1));
  const double records = static_cast<double>(store->size());
  absl::PrintF("new records a second: %.0f in the first two million, %.0f in the last (%.2f)\n",
               first, last, last / first);
  absl::PrintF("memory: %.0f MB, or %.0f bytes a record; at the peak %.0f MB\n", MemoryMb("VmRSS"),
               MemoryMb("VmRSS") * 1e6 / records, MemoryMb("VmHWM"));
  absl::PrintF("disk: %.0f bytes a record\n", DiskMb(directory) * 1e6 / records);
  absl::PrintF("longest batch while growing: %.1f ms in memory, %.1f ms with its commit\n",
               absl::ToDoubleMilliseconds(load.longest_in_memory),
               absl::ToDoubleMilliseconds(load.longest_with_commit));
}

void RestartAndExpire(const std::string& directory) {
  std::atomic<int> hours_on = 0;
  const absl::Time start = absl::Now();
  const auto clock = [&] { return absl::Now() + absl::Hours(hours_on.load()); };
  const auto store = storage::Store::Open({.directory = directory, .clock = clock}).value();
  absl::PrintF("start: %.1f s for %d records\n", absl::ToDoubleSeconds(absl::Now() - start),
               store->size());

  hours_on = 2;
  absl::Duration longest;
  for (int64_t number = 0; store->size() > 0;) {
    for (int i = 0; i < 100'000; ++i) {
      const absl::Time now = absl::Now();
      store->Find(Imsi(number++), "internet", now);
      longest = std::max(longest, absl::Now() - now);
    }
  }
  absl::PrintF("longest lookup while all expire: %.1f ms\n", absl::ToDoubleMilliseconds(longest));
  absl::SleepFor(absl::Seconds(5));
  absl::PrintF("memory after that: %.0f MB\n", MemoryMb("VmRSS"));
}

void Churn(const std::string& directory) {
  constexpr int64_t kPerTenthOfASecond = 32 * kBatch;
  const auto store = storage::Store::Open({.directory = directory}).value();
  Load load(*store);
  absl::Time due = absl::Now();
  for (int minute = 1; minute <= 10; ++minute) {
    double disk = 0;
    for (int tenth = 0; tenth < 600; ++tenth) {
      load.Add(kPerTenthOfASecond, absl::Seconds(10));
      disk = std::max(disk, DiskMb(directory));
      absl::SleepFor((due += absl::Milliseconds(100)) - absl::Now());
    }
    absl::PrintF("minute %2d: %d records, %.0f MB of memory, at most %.0f MB of disk\n", minute,
                 store->size(), MemoryMb("VmRSS"), disk);
  }
}

}  // namespace
}  // namespace esm

int main(int argc, char** argv) {
  const std::string mode = argc == 3 ? argv[2] : "10";
  int64_t millions = 0;
  const bool known = mode == "--churn" || (absl::SimpleAtoi(mode, &millions) && millions >= 4);
  if (argc < 2 || argc > 3 || !known || std::filesystem::exists(argv[1])) {
    absl::FPrintF(stderr, "usage: scale NEW_DIRECTORY [MILLIONS, from 4 | --churn]\n");
    return 2;
  }
  if (mode == "--churn") {
    esm::Churn(argv[1]);
  } else {
    esm::Fill(argv[1], millions);
    esm::RestartAndExpire(argv[1]);
  }
  std::filesystem::remove_all(argv[1]);
}
