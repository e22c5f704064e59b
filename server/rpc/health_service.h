#pragma once

#include <condition_variable>
#include <mutex>
#include <string>

#include "grpc/health/v1/health.grpc.pb.h"

namespace esm::server {

// gRPC's own health service starts threads that poll every socket. They read calls from under the
// workers, which made the median latency 1.4 times as long. This one polls nothing. Thread-safe.
class HealthService final : public grpc::health::v1::Health::Service {
 public:
  using Request = grpc::health::v1::HealthCheckRequest;
  using Response = grpc::health::v1::HealthCheckResponse;

  // Each holds one of gRPC's threads.
  static constexpr int kMaxWatchers = 200;

  struct State {
    bool deciding = true;
    // There is room for another connection.
    bool accepting = true;

    bool operator==(const State&) const = default;
  };

  void Set(State state);
  // Not serving for good. Returns once each watcher has been told so.
  void Stop();

  grpc::Status Check(grpc::ServerContext* context, const Request* request,
                     Response* response) override;
  grpc::Status Watch(grpc::ServerContext* context, const Request* request,
                     grpc::ServerWriter<Response>* writer) override;

 private:
  // Requires the mutex.
  Response::ServingStatus StatusOf(const std::string& service) const;

  std::mutex mutex_;
  std::condition_variable changed_;
  State state_;
  bool stopped_ = false;
  int watchers_ = 0;
};

}  // namespace esm::server
