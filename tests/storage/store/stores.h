// Stores and records for tests.
#pragma once

#include <atomic>
#include <cstdint>
#include <map>
#include <memory>
#include <string>

#include "storage/store/store.h"
#include "tests/storage/disk/faulty_disk.h"

namespace esm::test {

// 2030-01-01T00:00:00Z.
inline constexpr absl::Time kStart = absl::FromUnixSeconds(1'893'456'000);

// A store on a disk and a clock that the test controls.
class TestStore {
 public:
  // From kStart, or from the real time.
  enum class Time : uint8_t { kStandsStill, kRuns };

  // `options.directory` may be empty, for a new one. Unless a patience is given it is endless, so
  // that a busy machine is not taken for a stalled disk.
  explicit TestStore(storage::StoreOptions options = {}, Time time = Time::kStandsStill);

  storage::Store* operator->() const { return store_.get(); }
  storage::Store& operator*() const { return *store_; }
  const std::string& directory() const { return options_.directory; }
  FaultyDisk& disk() { return disk_; }

  absl::Time now() const { return start_ + Elapsed() + absl::Milliseconds(error_ms_.load()); }
  // Makes the clock wrong by so much, while time goes on as before.
  void SetClockError(absl::Duration error) { error_ms_ = absl::ToInt64Milliseconds(error); }
  void Advance(absl::Duration step) { elapsed_ms_ += absl::ToInt64Milliseconds(step); }

  void Close() { store_.reset(); }
  // On the same directory, unless another is given.
  void Reopen(const std::string& directory = "");

  // These take the subscriber's number.
  void BackOff(int64_t number, absl::Duration length = absl::Minutes(5),
               const std::string& apn = "internet");
  void End(int64_t number, const std::string& apn = "internet");
  bool Has(int64_t number, const std::string& apn = "internet") const;

  // Every live record.
  std::map<storage::RecordKey, policy::Record> Records() const;

 private:
  absl::Duration Elapsed() const;

  FaultyDisk disk_;
  const Time time_;
  const absl::Time start_;
  std::atomic<int64_t> error_ms_ = 0;
  std::atomic<int64_t> elapsed_ms_ = 0;
  storage::StoreOptions options_;
  std::unique_ptr<storage::Store> store_;
};

nas::Digits Imsi(int64_t number);
policy::Record TimedRecord(absl::Time now, absl::Duration length);

}  // namespace esm::test
