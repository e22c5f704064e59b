// The ceiling for esmd: a server on the same gRPC API and settings that answers every Decide with
// an empty message, without reading it. Usage: null_server PORT THREADS
#include <functional>
#include <iostream>
#include <memory>
#include <string>
#include <thread>
#include <vector>

#include "absl/strings/numbers.h"
#include "absl/synchronization/mutex.h"
#include "esm/v1/decision.grpc.pb.h"
#include "grpcpp/server.h"
#include "grpcpp/server_builder.h"

namespace esm::bench {
namespace {

using Service = v1::RejectPolicyService::WithRawMethod_Decide<v1::RejectPolicyService::Service>;

// As in esmd.
constexpr int kAwaitedCalls = 16;

class Call {
 public:
  Call(Service& service, grpc::ServerCompletionQueue& queue) : service_(service), queue_(queue) {
    service.RequestDecide(&context_, &request_, &writer_, &queue, &queue, this);
  }

  void Advance(bool ok) {
    if (answered_ || !ok) {
      delete this;
      return;
    }
    answered_ = true;
    new Call(service_, queue_);
    const grpc::Slice nothing;
    writer_.Finish(grpc::ByteBuffer(&nothing, 1), grpc::Status::OK, this);
  }

 private:
  Service& service_;
  grpc::ServerCompletionQueue& queue_;
  grpc::ServerContext context_;
  grpc::ByteBuffer request_;
  grpc::ServerAsyncResponseWriter<grpc::ByteBuffer> writer_{&context_};
  bool answered_ = false;
};

void Work(Service& service, grpc::ServerCompletionQueue& queue) {
  for (int i = 0; i < kAwaitedCalls; ++i) new Call(service, queue);
  void* tag = nullptr;
  bool ok = false;
  while (queue.Next(&tag, &ok)) static_cast<Call*>(tag)->Advance(ok);
}

// Returns only if it cannot listen.
void Serve(const std::string& port, int threads) {
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  Service service;
  grpc::ServerBuilder builder;
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  builder.AddChannelArgument(GRPC_ARG_ENABLE_CHANNELZ, 0);
  builder.AddListeningPort("127.0.0.1:" + port, grpc::InsecureServerCredentials());
  builder.RegisterService(&service);
  std::vector<std::unique_ptr<grpc::ServerCompletionQueue>> queues(threads);
  for (auto& queue : queues) queue = builder.AddCompletionQueue();
  const std::unique_ptr<grpc::Server> server = builder.BuildAndStart();
  if (server == nullptr) return;

  std::vector<std::jthread> workers;
  workers.reserve(threads);
  for (const auto& queue : queues) workers.emplace_back(Work, std::ref(service), std::ref(*queue));
  std::cerr << "serving on port " << port << '\n';
}

}  // namespace
}  // namespace esm::bench

int main(int argc, char** argv) {
  int threads = 0;
  if (argc != 3 || !absl::SimpleAtoi(argv[2], &threads) || threads < 1) {
    std::cerr << "Usage: null_server PORT THREADS\n";
    return 2;
  }
  esm::bench::Serve(argv[1], threads);
  return 1;
}
