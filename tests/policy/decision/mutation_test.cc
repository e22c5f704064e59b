// No bytes from a UE may do worse than get a verdict. Meant to run under ASan and UBSan too.
#include <functional>

#include "nas/downlink.h"
#include "tests/policy/decision/network.h"
#include "tests/support/samples.h"
#include "tests/support/support.h"

namespace esm::test {
namespace {

// Every prefix, and every change of one byte.
void ForEachMutation(const char* hex, const std::function<void(const std::string&)>& visit) {
  const std::string sample = FromHex(hex);
  for (size_t i = 0; i < sample.size() && !testing::Test::HasFailure(); ++i) {
    visit(sample.substr(0, i));
    std::string changed = sample;
    for (int octet = 0; octet < 256; ++octet) {
      changed[i] = static_cast<char>(octet);
      visit(changed);
    }
  }
}

class Mutation : public testing::Test {
 protected:
  void ExpectVerdict() {
    const v1::DecideResponse response = network.Decide(request);
    const bool sends =
        response.verdict() == v1::VERDICT_REJECT || response.verdict() == v1::VERDICT_STATUS;
    EXPECT_NE(response.verdict(), v1::VERDICT_UNSPECIFIED) << request.DebugString();
    const std::string& message =
        response.emm_cause() != 0 ? response.emm_message() : response.esm_message();
    EXPECT_EQ(nas::ReadDownlink(message).has_value(), sends) << request.DebugString();
  }

  Network network{"causes: {27: {back_off: 1h, re_attempt: {other_rats: false}}}"};
  v1::DecideRequest request =
      Pdu(kAttachRequest,
          "explain: true connections {apn: 'ims' default_bearer_id: 5 dedicated_bearer_ids: 6}");
};

TEST_F(Mutation, OfARequestGetsAVerdict) {
  for (const char* sample : kSampleRequests) {
    ForEachMutation(sample, [this](const std::string& bytes) {
      request.set_nas_pdu(bytes);
      ExpectVerdict();
      // In a block of exactly its size, where ASan sees a read of even one byte too many.
      const std::vector<char> exact(bytes.begin(), bytes.end());
      nas::ReadUplink({exact.data(), exact.size()});
    });
  }
}

TEST_F(Mutation, OfAnInformationResponseGetsAVerdict) {
  ForEachMutation(kInformationResponse, [this](const std::string& bytes) {
    request.set_esm_information_response(bytes);
    ExpectVerdict();
  });
}

}  // namespace
}  // namespace esm::test
