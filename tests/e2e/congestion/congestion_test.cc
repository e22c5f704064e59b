// Congestion control on a real server, in real time.
#include <algorithm>
#include <chrono>
#include <iostream>
#include <map>
#include <string>
#include <thread>
#include <vector>

#include "gtest/gtest.h"
#include "tests/support/server_process.h"
#include "tests/support/support.h"

namespace esm::test {
namespace {

// Devices that ask a server, and ask again when their timers have run out. Times are in seconds.
class LiveStorm {
 public:
  LiveStorm(const ServerProcess& server, int devices, double within) : server_(server) {
    for (int device = 0; device < devices; ++device) {
      agenda_.emplace(within * device / devices, device);
    }
  }

  void Run(double limit) {
    while (!agenda_.empty() && agenda_.begin()->first < limit) {
      std::this_thread::sleep_for(std::chrono::duration<double>(agenda_.begin()->first - Now()));
      AskForAllThatAreDue();
    }
  }

  int admitted() const { return static_cast<int>(admissions_.size()); }
  int rejects() const { return rejects_; }
  double drain_time() const { return admissions_.back().answered; }
  // The most that a device was behind its time, by this machine's fault.
  double worst_delay() const { return worst_delay_; }

  // The most that were certainly admitted within five seconds.
  int64_t Busiest() const {
    int64_t most = 0;
    for (auto first = admissions_.begin(); first != admissions_.end(); ++first) {
      const auto end = std::partition_point(first, admissions_.end(), [&](const Admission& other) {
        return other.answered < first->asked + 5;
      });
      most = std::max<int64_t>(most, end - first);
    }
    return most;
  }

 private:
  struct Admission {
    double asked;
    double answered;
  };

  double Now() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

  void AskForAllThatAreDue() {
    const double first_due = agenda_.begin()->first;
    const double asked = Now();
    std::vector<int> devices;
    std::vector<v1::DecideRequest> requests;
    while (!agenda_.empty() && agenda_.begin()->first <= asked) {
      devices.push_back(agenda_.extract(agenda_.begin()).mapped());
      requests.push_back(PdnRequest(TestImsi(devices.back()), "meters.iot"));
    }
    const std::vector<v1::DecideResponse> responses = server_.DecideAll(requests);
    const double answered = Now();
    worst_delay_ = std::max(worst_delay_, answered - first_due);
    for (size_t i = 0; i < responses.size(); ++i) {
      if (responses[i].verdict() == v1::VERDICT_ACCEPT) {
        admissions_.push_back({asked, answered});
        continue;
      }
      ASSERT_EQ(responses[i].decided_by(), "capacity");
      ++rejects_;
      const auto timer = static_cast<double>(responses[i].back_off().duration().seconds());
      agenda_.emplace(answered + timer, devices[i]);
    }
  }

  const ServerProcess& server_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::multimap<double, int> agenda_;
  std::vector<Admission> admissions_;
  int rejects_ = 0;
  double worst_delay_ = 0;
};

TEST(LiveServer, DrainsThreeThousandDevicesAtItsCapacity) {
  const ServerProcess server({.policy = "apns: {meters.iot: {capacity: 100/s}}"});
  server.Decide(PdnRequest(TestImsi(0), "opens.the.connection"));
  LiveStorm storm(server, 3000, 3);
  storm.Run(/*limit=*/150);

  ASSERT_EQ(storm.admitted(), 3000);
  const double drain_ratio = storm.drain_time() / 30;
  const double rejects_per_device = storm.rejects() / 3000.0;
  const double peak_ratio = static_cast<double>(storm.Busiest()) / 500;
  std::cout << "drain ratio " << drain_ratio << ", rejects per device " << rejects_per_device
            << ", busiest 5 s " << peak_ratio << ", worst delay " << storm.worst_delay() << " s\n";
  EXPECT_LE(peak_ratio, 1.25);
  if (storm.worst_delay() > 0.5) GTEST_SKIP() << "This machine did not keep the storm's time";
  EXPECT_LE(drain_ratio, 1.25);
  EXPECT_LE(rejects_per_device, 1.1);
}

TEST(LiveServer, KeepsBookedPlacesThroughAKill) {
  // One place in each ten minutes or so, so that the test's own pace does not matter.
  ServerProcess server({.policy = "apns: {meters.iot: {capacity: 6/h}}"});
  int device = 0;
  const auto send = [&](int count) {
    int64_t longest = 0;
    for (int i = 0; i < count; ++i) {
      const v1::DecideResponse response =
          server.Decide(PdnRequest(TestImsi(++device), "meters.iot"));
      longest = std::max(longest, response.back_off().duration().seconds());
    }
    return longest;
  };
  const int64_t before = send(20);
  EXPECT_GT(before, 2 * 3600);
  server.Kill();
  server.Start();
  // Empty books would place these within the hour.
  EXPECT_GE(send(5), before);
}

// TS 36.523-1 22.6.5, from the network's side.
TEST(LiveServer, PassesTheDualPriorityConformanceCase) {
  const ServerProcess server({.policy = R"(
apns: {internet: {}}
causes: {26: {back_off: 5m}}
mobility: {back_off: 5m}
)"});
  // PDN CONNECTIVITY REQUEST for IPv4 on "internet", then with Device properties: low priority.
  const std::string normal = "0201d011 2809 08696e7465726e6574";
  const std::string low = normal + "c1";
  const auto ask = [&](const std::string& message, v1::EsmCause failure = {}) {
    v1::DecideRequest request;
    request.set_imsi(TestImsi(1));
    request.set_nas_pdu(FromHex(message));
    if (failure != v1::ESM_CAUSE_UNSPECIFIED) request.mutable_failure()->set_esm_cause(failure);
    return server.Decide(request);
  };

  EXPECT_EQ(ToHex(ask(low, v1::ESM_CAUSE_PROTOCOL_ERROR_UNSPECIFIED).esm_message()), "0201d16f");
  EXPECT_EQ(ask(low).verdict(), v1::VERDICT_ACCEPT);

  ASSERT_EQ(server.Esmctl({"congestion", "set", "internet", "--for=1h"}).exit_code, 0);
  EXPECT_EQ(ToHex(ask(low).esm_message()), "0201d11a3701a5");
  ASSERT_EQ(server.Esmctl({"congestion", "clear", "internet"}).exit_code, 0);
  EXPECT_EQ(ask(low).decided_by(), "stored_back_off");
  EXPECT_EQ(ask(normal).verdict(), v1::VERDICT_ACCEPT);

  const auto ask_for_service = [&](bool low_priority) {
    v1::DecideMobilityRequest request;
    request.set_procedure(v1::MOBILITY_PROCEDURE_SERVICE_REQUEST);
    request.set_low_priority(low_priority);
    grpc::ClientContext context;
    v1::DecideMobilityResponse response;
    EXPECT_TRUE(server.NewStub()->DecideMobility(&context, request, &response).ok());
    return response;
  };
  EXPECT_EQ(ToHex(ask_for_service(true).emm_message()), "074e165f0125");
  EXPECT_EQ(ask_for_service(false).verdict(), v1::VERDICT_ACCEPT);
}

}  // namespace
}  // namespace esm::test
