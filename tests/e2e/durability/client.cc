#include "tests/e2e/durability/client.h"

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "absl/time/clock.h"
#include "gtest/gtest.h"

namespace esm::test {
namespace {

constexpr size_t kStreamBatch = 8;

struct PatientContext : grpc::ClientContext {
  PatientContext() { set_deadline(absl::ToChronoTime(absl::Now() + absl::Minutes(1))); }
};

bool IsBackOff(const v1::DecideResponse& response) {
  return response.esm_cause() == 26 && response.has_back_off();
}

}  // namespace

bool Soaking() { return std::getenv("ESMD_SOAK") != nullptr; }

ServerOptions DurableServer(std::vector<std::string> flags) {
  // Or a busy machine could pass for a stalled disk, and answers would rightly leave early.
  flags.emplace_back("--disk-patience=1min");
  return {.policy = "default_apn: internet\napns: {internet: {}}\ncauses: {26: {back_off: 1h}}\n",
          .flags = std::move(flags)};
}

v1::DecideRequest GatewayCongested(int64_t subscriber) {
  v1::DecideRequest request = PdnRequest(TestImsi(subscriber), "internet");
  request.mutable_failure()->set_esm_cause(static_cast<v1::EsmCause>(26));
  return request;
}

std::vector<bool> Enforced(const ServerProcess& server, int64_t first, size_t count) {
  std::vector<v1::DecideRequest> requests;
  for (size_t index = 0; index < count; ++index) {
    requests.push_back(PdnRequest(TestImsi(first + index), "internet"));
    requests.back().set_dry_run(true);
  }
  std::vector<bool> enforced;
  for (const v1::DecideResponse& response : server.DecideAll(requests)) {
    enforced.push_back(IsBackOff(response));
  }
  enforced.resize(count);
  return enforced;
}

Client::Client(int seed) : first_(seed * kSubscribers), random_(seed), told_(kSubscribers) {}

void Client::Start(const std::vector<ServerProcess*>& servers) {
  std::vector<std::unique_ptr<Stub>> stubs;
  stubs.reserve(servers.size());
  for (const ServerProcess* server : servers) stubs.push_back(server->NewStub());
  failed_ = false;
  pooled_ = servers.size() > 1;
  thread_ = std::jthread([this, stubs = std::move(stubs)](const std::stop_token& stop) {
    while (!stop.stop_requested() && !failed_) {
      const absl::Time start = absl::Now();
      if (Call(*stubs[random_() % stubs.size()])) {
        ++calls_;
      } else {
        failed_ = true;
      }
      slowest_call_ = std::max(slowest_call_, absl::Now() - start);
      // Leaves the servers most of a small machine.
      absl::SleepFor(absl::Milliseconds(static_cast<int64_t>(stubs.size()) - 1));
    }
  });
}

void Client::Stop() { thread_ = {}; }

bool Client::AwaitCalls(int64_t count) const {
  for (const int64_t goal = calls_ + count; calls_ < goal && !failed_;) {
    absl::SleepFor(absl::Milliseconds(5));
  }
  return !failed_;
}

bool Client::Call(Stub& stub) {
  const size_t index = random_() % (kSubscribers - kStreamBatch + 1);
  switch (random_() % 10) {
    case 0: return BackOffOnStream(stub, index);
    case 1:
    case 2: return BackOff(stub, index);
    default: return Clear(stub, index);
  }
}

// A node that has yet to hear of another's clear would repeat its old timer, which that clear then
// rightly ends. Clearing first makes the back-off a new one.
bool Client::Prepare(Stub& stub, size_t index) {
  const bool ready = !pooled_ || Clear(stub, index);
  told_[index] = Told::kUnknown;
  return ready;
}

bool Client::BackOff(Stub& stub, size_t index) {
  if (!Prepare(stub, index)) return false;
  PatientContext context;
  v1::DecideResponse response;
  return stub.Decide(&context, GatewayCongested(first_ + index), &response).ok() &&
         Note(response, index);
}

bool Client::BackOffOnStream(Stub& stub, size_t index) {
  v1::DecideStreamRequest batch;
  for (size_t each = index; each < index + kStreamBatch; ++each) {
    if (!Prepare(stub, each)) return false;
    *batch.add_requests() = GatewayCongested(first_ + each);
  }
  PatientContext context;
  const auto stream = stub.DecideStream(&context);
  v1::DecideStreamResponse answers;
  bool answered = stream->Write(batch) && stream->Read(&answers);
  for (const v1::DecideResponse& response : answers.responses()) {
    answered &= Note(response, index++);
  }
  stream->WritesDone();
  return stream->Finish().ok() && answered;
}

bool Client::Clear(Stub& stub, size_t index) {
  v1::ClearBackOffRequest request;
  request.set_imsi(TestImsi(first_ + index));
  if (random_() % 2 == 0) request.set_apn("internet");
  PatientContext context;
  v1::ClearBackOffResponse response;
  const bool answered = stub.ClearBackOff(&context, request, &response).ok();
  told_[index] = answered ? Told::kFree : Told::kUnknown;
  return answered;
}

bool Client::Note(const v1::DecideResponse& response, size_t index) {
  EXPECT_TRUE(IsBackOff(response)) << response.DebugString();
  told_[index] = Told::kBackedOff;
  return IsBackOff(response);
}

std::vector<int64_t> Client::Broken(const ServerProcess& server) const {
  const std::vector<bool> enforced = Enforced(server, first_, kSubscribers);
  std::vector<int64_t> broken;
  for (size_t index = 0; index < kSubscribers; ++index) {
    if (told_[index] == (enforced[index] ? Told::kFree : Told::kBackedOff)) {
      broken.push_back(first_ + index);
    }
  }
  return broken;
}

}  // namespace esm::test
