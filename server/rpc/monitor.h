#pragma once

#include <atomic>
#include <memory>
#include <stop_token>
#include <thread>
#include <vector>

#include "server/rpc/health_service.h"
#include "server/rpc/worker.h"

namespace esm::server {

// A thread that keeps the health service true, and audible. It takes no lock that a stuck worker
// could hold, and writes no log.
class Monitor {
 public:
  // Both must outlive this.
  Monitor(const std::vector<std::unique_ptr<Worker>>& workers, HealthService& health);

  bool deciding() const { return deciding_; }

 private:
  void Run(const std::stop_token& stop);

  const std::vector<std::unique_ptr<Worker>>& workers_;
  HealthService& health_;
  std::atomic<bool> deciding_ = true;
  std::jthread thread_;
};

}  // namespace esm::server
