// The library never harms its host.
#include <string>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/support/certificates.h"
#include "tests/support/server_process.h"
#include "tests/support/support.h"

namespace esm::test {
namespace {

class Host : public testing::Test {
 protected:
  std::string Run(const std::string& habit, int last_round) const {
    const ProgramResult result = RunProgram({"tests/client/host", habit, std::to_string(last_round),
                                             server_.address(), authority_.cert()});
    EXPECT_EQ(result.exit_code, 0) << result.err;
    return result.out;
  }

  const Authority authority_{"core"};
  const CertificateFiles files_ = authority_.Issue("esmd.test");
  const ServerProcess server_{
      {.tcp = true, .flags = {"--tls-cert=" + files_.cert, "--tls-key=" + files_.key}}};
};

constexpr char kSomeAnswersAndSomeErrors[] = "ok=[1-9][0-9]* fallback=.* error=[1-9].* harmed=0\n";

TEST_F(Host, MayExitDuringAHandshake) {
  EXPECT_EQ(Run("exit", 199), "ok=200 fallback=0 error=0 harmed=0\n");
}

TEST_F(Host, WithFewDescriptorsGetsAnAnswerOrAnError) {
  EXPECT_THAT(Run("descriptors", 16), testing::MatchesRegex(kSomeAnswersAndSomeErrors));
}

TEST_F(Host, WithFewThreadsGetsAnAnswerOrAnError) {
  EXPECT_THAT(Run("threads", 48), testing::MatchesRegex(kSomeAnswersAndSomeErrors));
}

TEST_F(Host, ThatRunsShortAfterOpeningGetsAFallback) {
  EXPECT_EQ(Run("later", 8), "ok=0 fallback=9 error=0 harmed=0\n");
}

}  // namespace
}  // namespace esm::test
