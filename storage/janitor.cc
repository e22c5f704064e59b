#include "storage/janitor.h"

namespace esm::storage {
namespace {

// Each shard has its turn about every three seconds.
constexpr std::chrono::milliseconds kSweepInterval(50);
constexpr size_t kShardsPerSweep = 16;

constexpr std::chrono::seconds kCompactionCheckInterval(1);
constexpr absl::Duration kMinCompactionInterval = absl::Seconds(30);
constexpr absl::Duration kMaxCompactionInterval = absl::Hours(24);

}  // namespace

Janitor::Janitor(const StoreOptions& options, Database& database, Table& table, uint64_t garbage)
    : options_(options),
      database_(database),
      table_(table),
      last_compaction_(options.clock()),
      garbage_(garbage),
      sweeper_(kSweepInterval, [this] { Sweep(); }),
      compactor_(kCompactionCheckInterval, [this] { Compact(); }) {}

Janitor::~Janitor() { database_.StopCompacting(); }

void Janitor::Sweep() {
  const absl::Time now = options_.clock();
  for (size_t i = 0; i < kShardsPerSweep; ++i) {
    garbage_ += table_.At(next_shard_++ % Table::kShards)->Sweep(now);
  }
}

// RocksDB compacts only while it is written to, so after a storm it would keep all of it. Waiting
// until half is garbage keeps the cost for each entry constant.
void Janitor::Compact() {
  const absl::Duration since = absl::AbsDuration(options_.clock() - last_compaction_);
  if (garbage_ == 0 || since < kMinCompactionInterval) return;
  const uint64_t kept = table_.Sum([](const Shard& shard) { return shard.slots().size(); });
  if (garbage_ < kept && since < kMaxCompactionInterval) return;
  garbage_ = 0;
  last_compaction_ = options_.clock();
  database_.Compact();
}

}  // namespace esm::storage
