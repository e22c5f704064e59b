// The model of the UE, against the clauses.
#include "policy/ue/ue.h"
#include "gmock/gmock.h"
#include "tests/support/support.h"

namespace esm::test {
namespace {

using policy::Ue;
using policy::UeRequest;

constexpr absl::Time kNow = absl::UnixEpoch();
const UeRequest kAttach = {.apn = "a", .circumstances = {.in_attach = true}};
// EMM #19 around #26 with 30 s.
const std::string kEsmFailure = "07 44 13 78 0007 02 01 D1 1A 37 01 81";

int64_t WaitAfter(Ue& ue, const std::string& hex, const UeRequest& request = kAttach) {
  ue.Rejected(request, FromHex(hex), kNow);
  return absl::ToInt64Seconds(ue.NextAttempt(request, kNow) - kNow);
}

TEST(Ue, WaitsT3411FourTimesAndThenT3402) {
  Ue ue;
  for (const int wait : {10, 10, 10, 10, 720, 10}) EXPECT_EQ(WaitAfter(ue, "07 44 11"), wait);
}

TEST(Ue, MayCountFiveAtOnceUnlessLowPriorityOr54) {
  const auto wait = [](const std::string& hex, bool low_priority) {
    Ue ue(/*gives_up_at_once=*/true);
    return WaitAfter(ue, hex, {.circumstances = {.in_attach = true, .low_priority = low_priority}});
  };
  EXPECT_EQ(wait(kEsmFailure, false), 720);
  EXPECT_EQ(wait(kEsmFailure, true), 30);
  EXPECT_EQ(wait("07 44 13 78 0004 02 01 D1 36", false), 10);
  EXPECT_EQ(wait("07 44 60", true), 720);
}

TEST(Ue, KeepsAProtectedT3402UntilItAttaches) {
  Ue ue(/*gives_up_at_once=*/true);
  UeRequest plain = kAttach;
  plain.circumstances.unprotected = true;
  EXPECT_EQ(WaitAfter(ue, "07 44 13 16 01 21", plain), 720);
  EXPECT_EQ(WaitAfter(ue, kEsmFailure + "16 01 21"), 60);
  EXPECT_EQ(WaitAfter(ue, kEsmFailure), 60);
  ue.Accepted(kAttach);
  EXPECT_EQ(WaitAfter(ue, kEsmFailure), 720);
}

TEST(Ue, IsHeldForEveryApnByT3346AndForOneByT3396) {
  const UeRequest other = {.apn = "b"};
  Ue ue;
  EXPECT_EQ(WaitAfter(ue, kEsmFailure), 30);
  EXPECT_EQ(ue.NextAttempt(other, kNow), kNow);
  EXPECT_EQ(ue.failed_attaches(), 1);
  EXPECT_EQ(WaitAfter(ue, "07 44 16 5F 01 25"), 300);
  EXPECT_EQ(ue.failed_attaches(), 0);
  EXPECT_EQ(ue.NextAttempt(other, kNow), kNow + absl::Minutes(5));
  EXPECT_EQ(ue.NextAttempt({.circumstances = {.emergency = true}}, kNow), kNow);
  EXPECT_EQ(ue.NextAttempt({.circumstances = {.high_priority_access = true}}, kNow), kNow);
}

TEST(Ue, IsHeldByABackOffTimerForOneProcedure) {
  Ue ue;
  EXPECT_EQ(WaitAfter(ue, "02 01 D1 1B 37 01 A5", {.apn = "a"}), 300);
  EXPECT_EQ(ue.NextAttempt({"a", nas::Procedure::kBearerResourceAllocation}, kNow), kNow);
}

TEST(Ue, DiscardsAPlainRejectAfterSecurityMode) {
  Ue ue;
  // T3410 runs out, and T3411 follows.
  EXPECT_EQ(WaitAfter(ue, "07 44 16 5F 01 25",
                      {.circumstances = {.in_attach = true, .unprotected = true, .secured = true}}),
            25);
}

TEST(Forecast, SaysWhatAndroidTakesAsPermanent) {
  const auto notes = [](int cause, std::optional<nas::Timer3> timer) {
    const nas::Reject reject{
        nas::Procedure::kPdnConnectivity, 1, static_cast<nas::Cause>(cause), {timer}};
    return policy::Forecast(reject, {}).notes();
  };
  for (const int cause : {8, 27, 28, 29, 30, 32, 33, 35, 50, 51, 111}) {
    EXPECT_THAT(notes(cause, {}), testing::ElementsAre(testing::HasSubstr("Android 14"))) << cause;
  }
  EXPECT_TRUE(notes(29, nas::Timer3::FromOctet(0xA5)).empty());
  EXPECT_TRUE(notes(31, {}).empty());
}

}  // namespace
}  // namespace esm::test
