#include "absl/strings/str_split.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/support/support.h"

namespace esm::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;

TEST(Demo, ShowsWhatTheRealNetworkSentAndThenTheBackOffs) {
  const ProgramResult result =
      RunProgram({"bash", "tools/demo/run.sh", "server/esmd", "cli/esmctl"});
  ASSERT_EQ(result.exit_code, 0) << result.err;
  const std::vector<std::string> scenes = absl::StrSplit(result.out, "\n== ", absl::SkipEmpty());
  EXPECT_THAT(scenes, testing::ElementsAre(
                          AllOf(HasSubstr(" 0202d133\n"), HasSubstr(" 0744137800040202d133\n")),
                          HasSubstr(" 0201d11a3701a5\n"), HasSubstr("stored_back_off"),
                          HasSubstr(" 0201d11a\n"), HasSubstr(" 0201d11a\n"),
                          HasSubstr(" 0201d11b3701216b0101\n")));
}

}  // namespace
}  // namespace esm::test
