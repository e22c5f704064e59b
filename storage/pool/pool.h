// Keeps the stores of several nodes alike, and shares capacities among them, through NATS.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "policy/congestion/congestion.h"
#include "storage/options.h"
#include "storage/pool/options.h"
#include "storage/store.h"

namespace esm::storage {

struct PeerStatus {
  std::string node;
  absl::Duration silence;
};

struct PoolStatus {
  std::string node;
  // This node's own messages are coming back through NATS.
  bool connected = false;
  // Why they are not.
  std::string error;
  // This node's changes that NATS has yet to acknowledge.
  uint64_t backlog = 0;
  // How long this node's latest message took to come back.
  absl::Duration lag;
  std::vector<PeerStatus> peers;
};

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
  class Member;
  explicit Pool(std::unique_ptr<Member> member);

  std::unique_ptr<Member> member_;
};

}  // namespace esm::storage
