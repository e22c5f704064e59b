// Keeps the stores of several nodes alike, and shares capacities among them, through NATS.
#pragma once

#include <memory>

#include "absl/status/statusor.h"
#include "policy/pacing/congestion.h"
#include "storage/nats/pool_options.h"
#include "storage/pool/status.h"
#include "storage/store/store.h"

namespace esm::storage {

// Works on threads of its own: nobody who calls the store waits for the network.
class Pool {
 public:
  // Call it before the store takes its first change. It fails for bad options, but not because
  // NATS is away. The pool gives `congestion` its shares and the orders of other nodes. `store`
  // and `congestion` must outlive it.
  static absl::StatusOr<std::unique_ptr<Pool>> Join(PoolOptions options, Store& store,
                                                    policy::Congestion& congestion);
  // Spends up to two seconds on sending what is left.
  ~Pool();

  PoolStatus status() const;

 private:
  class Runner;
  explicit Pool(std::unique_ptr<Runner> runner);

  std::unique_ptr<Runner> runner_;
};

}  // namespace esm::storage
