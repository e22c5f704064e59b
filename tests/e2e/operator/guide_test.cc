// Builds the capture that the guides replay. tests/e2e/guides runs the guides themselves.
#include <cstdlib>
#include <fstream>
#include <string>

#include "gtest/gtest.h"
#include "tests/cli/capture/capture_builder.h"
#include "tests/support/support.h"

namespace esm::test {
namespace {

std::string ExampleCapture() {
  CaptureBuilder capture;
  int connections = 0;
  const auto attach = [&](const std::string& imsi, const std::string& apn, Established cause,
                          const std::string& answer) {
    ++connections;
    const S1Connection ue = {connections, connections};
    capture.ToMme({ue.Initial(AttachRequest(ImsiIdentity(imsi), "0201d011d1"), cause)})
        .ToEnb({ue.Down(SecurityModeCommand(0))})
        .ToMme({ue.Up("47 00000000 00 075e")})
        .ToEnb({ue.Down(Protected("0201d9"))})
        .ToMme({ue.Up(Protected("0201da" + ApnIe(apn)))})
        .ToEnb({ue.Down(Protected(answer))})
        .Wait(5);
  };
  using enum Established;
  const std::string unknown_apn = AttachReject("0201d11b 3701ac");
  attach("001010000000001", "internet", kMoSignalling, AttachAccept(1, "internet", 1));
  attach("001010000000201", "m2m.old", kMoSignalling, unknown_apn);
  attach("001010000000202", "m2m.old", kMoSignalling, unknown_apn);
  attach("001010000000911", "internet", kHighPriorityAccess, AttachReject("0201d11a 3701a5"));
  return capture.pcap();
}

TEST(Guide, ItsCaptureIsTheOneBuiltHere) {
  const std::string built = ExampleCapture();
  if (built == ReadFile("docs/example/s1ap.pcap")) return;
  const char* outputs = std::getenv("TEST_UNDECLARED_OUTPUTS_DIR");
  std::ofstream(std::string(outputs == nullptr ? "." : outputs) + "/s1ap.pcap") << built;
  FAIL() << "replace docs/example/s1ap.pcap with the file in this test's outputs";
}

}  // namespace
}  // namespace esm::test
