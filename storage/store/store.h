// The state of one node: records and manual congestion, read from memory and kept in RocksDB.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "policy/state/record.h"
#include "storage/runtime/store_options.h"

namespace esm::storage {

class Replica;

// A member that is empty matches anything. The APN is normalized.
struct Selector {
  std::optional<nas::Digits> imsi;
  std::string apn;
};

struct RecordKey {
  nas::Digits imsi;
  std::string apn;

  auto operator<=>(const RecordKey&) const = default;
};

struct ListedRecord {
  RecordKey key;
  policy::Record record;
};

struct Page {
  std::vector<ListedRecord> records;
  // Records follow the last one of this page.
  bool more = false;
  // How many match, on all pages.
  uint64_t total = 0;
};

// Thread-safe. A change is seen by readers at once, and is safe from a crash after a Commit.
// Only the methods that say so wait for the disk. Times go in and come out by the caller's clock,
// even if the pool knows that to be wrong.
class Store final : public policy::RecordSource {
 public:
  // Locks the directory and reads it into memory. Neither damage nor a failing disk is an error:
  // disk_status() tells of them. An error is one line that says what to do.
  static absl::StatusOr<std::unique_ptr<Store>> Open(StoreOptions options);
  // Writes and syncs what is left, and calls every `done` that is still due.
  ~Store() override;

  std::optional<policy::Record> Find(nas::Digits imsi, std::string_view apn,
                                     absl::Time now) const override;
  // Says that Find() comes soon, so that the waits for several subscribers' memory overlap.
  void Prefetch(nas::Digits imsi) const;
  void Apply(const policy::RecordChange& change, absl::Time now);

  // Gives the number of records that ended. Without an IMSI it walks every record and may wait for
  // the disk, so keep that off the threads that decide. Requires an IMSI or an APN.
  uint64_t Clear(const Selector& selector, absl::Time now);

  // Replaces any earlier order for the APN.
  void SetManual(const policy::ManualCongestion& order, absl::Time now);
  // False if there was none.
  bool ClearManual(std::string_view apn, absl::Time now);
  std::vector<policy::ManualCongestion> ListManual(absl::Time now) const;

  // Calls `done` when every change made before this call is in the write-ahead log, or when the
  // disk has failed or outlasted the store's patience. Commits that wait together share one write.
  // `done` runs inside this call if there is nothing to wait for, and else on a thread of the
  // store, which it must not block. A change that nobody commits is written within 100 ms.
  void Commit(std::function<void()> done);
  // The same, but it waits.
  void Commit();

  // Up to `limit` records after `after`, by IMSI and then APN. Without an IMSI it walks them all.
  Page List(const Selector& selector, const std::optional<RecordKey>& after, size_t limit,
            absl::Time now) const;
  // In no order. `visit` must not call the store.
  using Visitor = std::function<void(std::string_view apn, const policy::Record& record)>;
  void ForEach(absl::Time now, const Visitor& visit) const;

  // Writes a data directory at an absolute path that does not exist yet. Waits for the disk.
  absl::Status Backup(const std::string& directory);

  // A record is counted for a few seconds past its expiry.
  uint64_t size() const;
  DiskStatus disk_status() const;

  // The side of the store that a pool works with.
  Replica& replica();

 private:
  struct Parts;
  explicit Store(std::unique_ptr<Parts> parts);

  std::unique_ptr<Parts> parts_;
};

}  // namespace esm::storage
