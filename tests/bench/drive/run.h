#pragma once

#include <cstdint>
#include <deque>
#include <limits>

#include "tests/bench/drive/connection.h"

namespace esm::bench {

struct Schedule {
  // Messages a second, whatever the server does. Zero: a message is due as soon as its connection
  // has fewer than `depth` unanswered.
  double rate = 0;
  int depth = 1;

  // No message is due after either runs out.
  double seconds = 10;
  uint64_t messages = std::numeric_limits<uint64_t>::max();
};

// Sends messages of `batch` requests, and returns when all are answered. Throws Failure.
void Run(const Schedule& schedule, int batch, std::deque<Connection>& connections);

}  // namespace esm::bench
