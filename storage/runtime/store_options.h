#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <string>

#include "absl/time/clock.h"
#include "absl/time/time.h"

namespace rocksdb {
class Env;
}

namespace esm::storage {

enum class Sync : uint8_t {
  // A commit is in the write-ahead log, which reaches the disk within a second.
  kPeriodic,
  // A commit is on the disk.
  kAlways,
};

// Takes one line for the log when trouble starts (true) and when it ends. Any thread may call it.
using Reporter = std::function<void(bool trouble, const std::string& line)>;

// The file in a data directory, and in its backups, that keys the decision log's pseudonyms.
inline constexpr char kLogKeyFile[] = "decision-log.key";

struct StoreOptions {
  // It is created, with its parents, if it does not exist.
  std::string directory;
  Sync sync = Sync::kPeriodic;
  // A disk that keeps a commit waiting for longer counts as stalled.
  absl::Duration patience = absl::Milliseconds(500);
  Reporter report = [](bool, const std::string&) {};

  // How many changes may wait for the disk. Beyond that, all of memory is written in their place.
  size_t queue_limit = 250'000;
  // Says when records have expired.
  std::function<absl::Time()> clock = absl::Now;
  // Never steps.
  std::function<absl::Duration()> steady = [] {
    return absl::FromChrono(std::chrono::steady_clock::now().time_since_epoch());
  };
  // Null: the real file system.
  rocksdb::Env* env = nullptr;
};

struct DiskStatus {
  // The disk is failing or stalled, and commits do not wait for it.
  bool degraded = false;
  std::string error;
  // Changes that are in memory only.
  uint64_t unwritten = 0;
  // What this start could not read, and where the files are kept. Empty if it read all.
  std::string loss;
};

}  // namespace esm::storage
