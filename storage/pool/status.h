#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "absl/time/time.h"

namespace esm::storage {

struct PeerStatus {
  std::string node;
  absl::Duration silence;
};

struct PoolStatus {
  std::string node;
  // NATS takes this node's messages and delivers the pool's.
  bool connected = false;
  // Why it does not.
  std::string error;
  // How its records or its clock differ from those of the others. Empty if they do not.
  std::string difference;
  // This node's changes that NATS has yet to acknowledge.
  uint64_t backlog = 0;
  // How long this node's latest message took to come back.
  absl::Duration lag;
  std::vector<PeerStatus> peers;
};

}  // namespace esm::storage
