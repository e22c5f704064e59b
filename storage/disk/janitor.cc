#include "storage/disk/janitor.h"

#include <algorithm>
#include <cstdint>

namespace esm::storage {
namespace {

// Each shard has its turn about every three seconds.
constexpr std::chrono::milliseconds kMemorySweepInterval(50);
constexpr size_t kShardsPerSweep = 16;

constexpr std::chrono::seconds kDiskSweepInterval(1);
constexpr uint64_t kLeastGarbage = 1000;
constexpr absl::Duration kMinRewriteInterval = absl::Seconds(10);
constexpr absl::Duration kMaxRewriteInterval = absl::Hours(24);

}  // namespace

Janitor::Janitor(const StoreOptions& options, Database& database, Table& table, Journal& journal)
    : options_(options),
      database_(database),
      table_(table),
      journal_(journal),
      last_rewrite_(options.clock()),
      memory_sweeper_(kMemorySweepInterval, [this] { SweepMemory(); }),
      disk_sweeper_(kDiskSweepInterval, [this] { SweepDisk(); }) {}

Janitor::~Janitor() { database_.StopCompacting(); }

void Janitor::SweepMemory() {
  const absl::Time now = options_.clock();
  for (size_t i = 0; i < kShardsPerSweep; ++i) {
    table_.At(next_shard_++ % Table::kShards)->Sweep(now);
  }
}

// Waiting until half of the disk is garbage keeps the cost for each entry constant.
void Janitor::SweepDisk() {
  database_.Compact();
  const absl::Duration since = absl::AbsDuration(options_.clock() - last_rewrite_);
  const uint64_t kept = table_.Sum([](const Shard& shard) { return shard.slots().size(); });
  const bool half_garbage = database_.size() >= kept + std::max(kept, kLeastGarbage);
  if (since < (half_garbage ? kMinRewriteInterval : kMaxRewriteInterval)) return;
  last_rewrite_ = options_.clock();
  journal_.Rewrite();
}

}  // namespace esm::storage
