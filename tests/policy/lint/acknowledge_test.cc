#include <string>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/policy/file/policies.h"

namespace esm::policy {
namespace {

using testing::HasSubstr;
using testing::Not;

const std::string kNetwork = "emergency_apn: sos\napns: {internet: , sos: }\n";

std::string Hold(const std::string& imsi, const std::string& more = "") {
  return "  - {name: r" + imsi + ", when: {imsi: 00101000000000" + imsi +
         "}, reject: 8, back_off: deactivated, " + more + "}\n";
}

TEST(Acknowledge, InAnEntryCoversThatEntryAndKindAlone) {
  const std::string said = Diagnostics(kNetwork + "rules:\n" + Hold("1", "acknowledge: long_hold") +
                                       Hold("2", "acknowledge: dead_rule") + Hold("3"));
  EXPECT_THAT(said, testing::StartsWith("5:"));
  EXPECT_THAT(said, HasSubstr("\n6:"));
}

TEST(Acknowledge, AtTheTopCoversThePolicy) {
  EXPECT_EQ(
      Diagnostics(kNetwork +
                  "acknowledge: [Long-Hold, commented_cause]\ncauses:\n  #27:\n  26:\nrules:\n" +
                  Hold("1") + Hold("2")),
      "");
}

TEST(Acknowledge, NamesTheNearestWarningAndHidesNoError) {
  EXPECT_THAT(
      Diagnostics(kNetwork + "acknowledge: long_hodl"),
      HasSubstr("warning: no warning has the name \"long_hodl\"; did you mean \"long_hold\""));
  EXPECT_THAT(Diagnostics(kNetwork + "acknowledge: never_sent\ncauses: {50: {back_off: 1m}}"),
              testing::AllOf(HasSubstr("takes no back-off"), Not(HasSubstr("warning"))));
}

}  // namespace
}  // namespace esm::policy
