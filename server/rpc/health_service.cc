#include "server/rpc/health_service.h"

#include <chrono>
#include <utility>

namespace esm::server {
namespace {

// Nothing wakes a watch whose client has left.
constexpr std::chrono::seconds kCancelCheckPeriod{1};
constexpr std::chrono::seconds kStopPatience{2};

bool IsOurs(const std::string& service) {
  return service.empty() || service == "esm.v1.RejectPolicyService" ||
         service == "esm.v1.AdminService";
}

}  // namespace

void HealthService::Set(State state) {
  const std::lock_guard lock(mutex_);
  if (std::exchange(state_, state) != state) changed_.notify_all();
}

void HealthService::Stop() {
  std::unique_lock lock(mutex_);
  stopped_ = true;
  changed_.notify_all();
  changed_.wait_for(lock, kStopPatience, [this] { return watchers_ == 0; });
}

HealthService::Response::ServingStatus HealthService::StatusOf(const std::string& service) const {
  if (!IsOurs(service)) return Response::SERVICE_UNKNOWN;
  // A client that watches a service is connected already, and must not leave a server that is full.
  const bool serving = state_.deciding && (state_.accepting || !service.empty());
  return serving && !stopped_ ? Response::SERVING : Response::NOT_SERVING;
}

grpc::Status HealthService::Check(grpc::ServerContext* /*context*/, const Request* request,
                                  Response* response) {
  if (!IsOurs(request->service())) return {grpc::StatusCode::NOT_FOUND, "service: it is unknown"};
  const std::lock_guard lock(mutex_);
  response->set_status(StatusOf(request->service()));
  return grpc::Status::OK;
}

grpc::Status HealthService::Watch(grpc::ServerContext* context, const Request* request,
                                  grpc::ServerWriter<Response>* writer) {
  std::unique_lock lock(mutex_);
  if (watchers_ == kMaxWatchers) return {grpc::StatusCode::RESOURCE_EXHAUSTED, "too many watchers"};
  ++watchers_;
  Response sent;
  while (!context->IsCancelled()) {
    if (const auto status = StatusOf(request->service()); status != sent.status()) {
      sent.set_status(status);
      lock.unlock();
      writer->Write(sent);
      lock.lock();
    } else if (stopped_) {
      break;
    } else {
      changed_.wait_for(lock, kCancelCheckPeriod);
    }
  }
  --watchers_;
  changed_.notify_all();
  return {grpc::StatusCode::UNAVAILABLE, "esmd is stopping"};
}

}  // namespace esm::server
