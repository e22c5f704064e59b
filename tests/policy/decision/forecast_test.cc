// What a UE does next, by 6.5.1.4.2 and 6.5.1.4.3.
#include "policy/ue/ue.h"

#include <algorithm>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "tests/policy/decision/network.h"
#include "tests/support/support.h"

namespace esm::test {
namespace {

using policy::UeCircumstances;

v1::UeForecast After(const std::string& hex, const UeCircumstances& ue = {}) {
  return policy::Forecast(std::get<nas::Reject>(nas::ReadDownlink(FromHex(hex)).value()), ue);
}

// When, in which PLMNs and on which RATs, and how many parts the UE ignores.
std::string Gist(const v1::UeForecast& forecast) {
  std::string gist = std::array{"?", "free", "wait", "switch-off", "change"}[forecast.retry()];
  if (forecast.has_min_wait()) {
    absl::StrAppendFormat(&gist, " %d-%d", forecast.min_wait().seconds(),
                          forecast.max_wait().seconds());
  }
  gist += std::array{"", " serving", " equivalent", " everywhere"}[forecast.plmns()];
  gist += std::array{"", " lte", " all-rats", " by-setting"}[forecast.rats()];
  if (forecast.ignored_size() > 0) {
    absl::StrAppendFormat(&gist, " ignores %d", forecast.ignored_size());
  }
  return gist;
}

TEST(Forecast, FollowsTheClauses) {
  const UeCircumstances attach{.in_attach = true};
  const UeCircumstances unprotected{.in_attach = true, .unprotected = true};
  const UeCircumstances old{.release = 9};
  const std::vector<std::tuple<std::string, UeCircumstances, std::string>> rows = {
      // T3396.
      {"D1 1A 3701A5", {}, "wait 300-300 everywhere all-rats"},
      {"D1 1A 3701E0", {}, "switch-off everywhere all-rats"},
      {"D1 1A 370100", {}, "free"},
      {"D1 1A", {}, "free"},
      {"D5 1A 3701A5", {}, "wait 300-300 everywhere all-rats"},
      // The back-off timer.
      {"D1 1B 370121", {}, "wait 3600-3600 serving by-setting"},
      {"D1 1B 370121 6B0100", {}, "wait 3600-3600 serving lte"},
      {"D1 1B 370121 6B0101", {}, "wait 3600-3600 serving all-rats"},
      {"D1 1B 3701E0 6B0102", {}, "switch-off equivalent lte"},
      {"D1 1B 370100", {}, "free"},
      // No timer.
      {"D1 08", {}, "wait 720-720 serving by-setting"},
      {"D1 1B 6B0103", {}, "wait 720-720 serving by-setting ignores 1"},
      {"D1 20", {}, "wait 720-720 serving by-setting"},
      {"D7 21", {}, "wait 720-720 serving by-setting"},
      {"D5 1B", {}, "free"},
      {"D1 1F", {}, "free"},
      {"D1 1B", attach, "wait 10-720"},
      // #66.
      {"D1 42", {}, "switch-off serving lte"},
      {"D1 42 6B0103", {}, "switch-off equivalent lte ignores 1"},
      {"D1 42 3701A5", {.high_priority_access = true}, "wait 300-300 serving lte"},
      {"D1 42 370100", {}, "free"},
      {"D1 42", unprotected, "wait 600-1800 serving lte"},
      // Another request.
      {"D1 32 6B0102", {}, "change equivalent lte"},
      {"D1 33 3701A5 6B0101", {}, "change serving lte ignores 2"},
      {"D1 1C 3701A5 6B0101", {}, "change ignores 2"},
      {"D1 1C 3701A5", {.release = 16}, "wait 300-300 serving by-setting"},
      {"D1 36", {}, "change"},
      {"D5 41", {}, "change"},
      {"D7 2B", {}, "change"},
      // Not trusted.
      {"D1 1A 3701A5", unprotected, "wait 600-1800 everywhere all-rats ignores 1"},
      {"D1 1B 370100", unprotected, "wait 600-1800 serving by-setting ignores 1"},
      {"D1 1A 3701A5", {.unprotected = true}, "free"},
      // Not held.
      {"D1 1B 3701A5", {.high_priority_access = true}, "free ignores 1"},
      {"D1 20", {.emergency = true}, "free"},
      {"D3 31", {}, "free"},
      // Too old.
      {"D1 1A 3701A5", old, "free ignores 1"},
      {"D1 1B", old, "free"},
      {"D1 42", old, "free ignores 1"},
  };
  for (const auto& [reject, ue, gist] : rows) {
    const v1::UeForecast forecast = After("02 01" + reject, ue);
    EXPECT_EQ(Gist(forecast), gist) << reject << ": " << forecast.summary();
  }
}

TEST(Forecast, AnOldUeReadsNewerCausesAs34) {
  for (const int cause : {57, 58, 61, 65, 66, 113}) {
    const std::string reject = absl::StrFormat("02 01 D1 %02X", cause);
    EXPECT_EQ(After(reject, {.release = 8}).cause_as_read(), 34);
    EXPECT_EQ(After(reject).cause_as_read(), cause);
  }
}

TEST(Forecast, SwitchingOffEndsEveryHoldButARunningT3396) {
  const auto ends = [](const std::string& reject) {
    return std::ranges::count(After("02 01 D1" + reject).freed_by(), "switching off") == 1;
  };
  EXPECT_FALSE(ends("1A 3701A5"));
  EXPECT_TRUE(ends("1A 3701E0"));
  EXPECT_TRUE(ends("1B 3701A5"));
}

TEST(Explain, SaysWhyATimerWasWithheldAndComesOnlyWhenAsked) {
  Network network("causes: {26: {back_off: 5m}}");
  const std::string context =
      "failure {gtpv2_cause: 113} access {establishment_cause: "
      "ESTABLISHMENT_CAUSE_HIGH_PRIORITY_ACCESS}";
  EXPECT_FALSE(network.Decide(Typed("", context)).has_explanation());
  const v1::Explanation explanation =
      network.Decide(Typed("", context + "explain: true")).explanation();
  const std::string steps = absl::StrJoin(explanation.steps(), "\n");
  EXPECT_NE(
      steps.find("withheld: high priority access gets no timer with #26 (TS 24.301 6.5.1.4.1)"),
      std::string::npos)
      << steps;
  EXPECT_EQ(explanation.ue_forecast().retry(), v1::RETRY_ANY_TIME);
}

}  // namespace
}  // namespace esm::test
