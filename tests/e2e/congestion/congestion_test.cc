// Congestion control on a real server, in real time.
#include <algorithm>
#include <string>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/support/server_process.h"
#include "tests/support/support.h"

namespace esm::test {
namespace {

using ::testing::HasSubstr;

TEST(LiveServer, SaysThatUnprotectedRejectsAreNotPaced) {
  const ServerProcess server({.policy = "apns: {meters.iot: {capacity: 6/h}}", .metrics = true});
  v1::DecideResponse response;
  int refused = 0;
  for (int device = 1; device <= 5; ++device) {
    v1::DecideRequest request = PdnRequest(TestImsi(device), "meters.iot");
    request.mutable_request()->set_in_attach(true);
    request.mutable_access()->set_unprotected(true);
    response = server.Decide(request);
    if (response.verdict() == v1::VERDICT_REJECT) ++refused;
  }
  EXPECT_EQ(response.capacity(), "apn/meters.iot");
  const std::string count = std::to_string(refused);
  EXPECT_THAT(server.Esmctl({"status"}).out, HasSubstr(count + " rejects could not be paced"));
  EXPECT_THAT(
      server.Metrics(),
      HasSubstr("esmd_capacity_unpaced_rejects_total{capacity=\"apn/meters.iot\"} " + count));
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
