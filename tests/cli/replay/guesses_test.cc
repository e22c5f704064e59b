#include "cli/replay/guesses.h"

#include <string>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "policy/file/load.h"

namespace esm::test {
namespace {

std::string WhyUnknown(const std::string& when, const cli::Gaps& gaps) {
  const policy::LoadedPolicy loaded =
      policy::ParsePolicy("apns: {a: {}}\nrules: [{name: r, when: {" + when + "}, reject: 8}]");
  return std::string(cli::Guesses(*loaded.policy).WhyUnknown(gaps, {}));
}

TEST(Guesses, ARuleForOneDeviceNeedsTheWholeImei) {
  const std::string device = "imei: ['35693803564380']";
  EXPECT_THAT(WhyUnknown(device, {.imei = true}), testing::HasSubstr("the IMEI is ciphered"));
  EXPECT_THAT(WhyUnknown(device, {.masked_imsi = true}), testing::HasSubstr("the IMEI is masked"));
  EXPECT_EQ(WhyUnknown(device, {}), "");
  // A mask leaves the model.
  EXPECT_EQ(WhyUnknown("imei_tac: ['35693803']", {.masked_imsi = true}), "");
}

}  // namespace
}  // namespace esm::test
