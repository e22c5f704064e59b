// Stands in until storage/pool has its code.
#include "storage/pool/pool.h"

namespace esm::storage {

class Pool::Member {};
Pool::~Pool() = default;
PoolStatus Pool::status() const { return {}; }
absl::StatusOr<std::unique_ptr<Pool>> Pool::Join(PoolOptions, Store&, policy::Congestion&) {
  return absl::UnimplementedError("this build cannot join a pool");
}

}  // namespace esm::storage
