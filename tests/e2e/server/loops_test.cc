// What a real server remembers of a device that loops.
#include "tests/e2e/server/common.h"

namespace esm::test {
namespace {

int64_t TimerOf(const v1::DecideResponse& answer) { return answer.back_off().duration().seconds(); }

v1::DecideRequest WithPti(v1::DecideRequest request, int pti) {
  request.mutable_request()->set_pti(pti);
  return request;
}

TEST(Loops, StepsOutlastAnAcceptAndARestart) {
  ServerProcess server({.policy = "apns: {a: }\ncauses:\n"
                                  "  27: {back_off: {steps: [1m, 10m]}}\n"
                                  "  29: {back_off: {steps: [2m, 20m]}}\n"});
  const v1::DecideRequest no_apn = PdnRequest(TestImsi(1), "");
  const v1::DecideRequest request = PdnRequest(TestImsi(1), "a");
  v1::DecideRequest refused = request;
  refused.mutable_failure()->set_gtpv2_cause(92);
  EXPECT_EQ(TimerOf(server.Decide(no_apn)), 60);
  EXPECT_EQ(TimerOf(server.Decide(refused)), 120);
  server.Kill();
  server.Start();
  EXPECT_EQ(server.Decide(request).verdict(), v1::VERDICT_ACCEPT);
  EXPECT_EQ(TimerOf(server.Decide(refused)), 1200);
  EXPECT_EQ(TimerOf(server.Decide(no_apn)), 600);
  EXPECT_EQ(server.Esmctl({"backoff", "clear", TestImsi(1)}).exit_code, 0);
  EXPECT_EQ(TimerOf(server.Decide(WithPti(no_apn, 2))), 60);
}

TEST(Loops, OfADeviceLimitOnlyTheBackOffIsStored) {
  ServerProcess server({.policy = "apns: {a: }\ndevice_limit: 2/h\n"});
  const v1::DecideRequest request = PdnRequest(TestImsi(1), "a");
  for (const int pti : {1, 2}) {
    EXPECT_EQ(server.Decide(WithPti(request, pti)).verdict(), v1::VERDICT_ACCEPT);
  }
  EXPECT_EQ(server.Status().storage().records(), 0);
  EXPECT_EQ(server.Decide(WithPti(request, 3)).decided_by(), "device_limit");
  server.Kill();
  server.Start();
  EXPECT_EQ(server.Decide(WithPti(request, 4)).decided_by(), "stored_back_off");
}

}  // namespace
}  // namespace esm::test
