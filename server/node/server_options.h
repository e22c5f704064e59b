#pragma once

#include <string>

#include "server/access/access.h"
#include "server/decision_log/decision_log.h"
#include "server/recall/recall_options.h"
#include "storage/nats/pool_options.h"
#include "storage/runtime/store_options.h"

namespace esm::server {

// What the command line says.
struct Options {
  std::string policy;
  // Empty: there is none.
  std::string shadow_policy;
  AccessOptions access;

  int threads = 1;
  // How many requests one thread holds at once, before it refuses more.
  int max_pending = 16'384;

  storage::StoreOptions store;
  // Without servers, the node is in no pool.
  storage::PoolOptions pool;
  // Without a path, there is no log.
  DecisionLogOptions decision_log;
  recall::Options recall;
};

}  // namespace esm::server
