// libFuzzer's entry point. ESMD_FUZZ_TARGET chooses what it calls.
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <iostream>
#include <string_view>

#include "tests/fuzz/input_targets.h"
#include "tests/fuzz/targets.h"

namespace {

auto ChosenTarget() {
  const char* variable = std::getenv("ESMD_FUZZ_TARGET");
  const std::string_view name = variable == nullptr ? "" : variable;
  if (name == "uplink") return esm::test::FuzzUplink;
  if (name == "downlink") return esm::test::FuzzDownlink;
  if (name == "policy") return esm::test::FuzzPolicy;
  if (name == "list_file") return esm::test::FuzzListFile;
  if (name == "hex") return esm::test::FuzzHex;
  if (name == "request_line") return esm::test::FuzzRequestLine;
  if (name == "decision_log") return esm::test::FuzzDecisionLog;
  if (name == "pdml") return esm::test::FuzzPdml;
  std::cerr << "ESMD_FUZZ_TARGET must name one of the targets of ./dev fuzz\n";
  std::_Exit(2);
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static const auto target = ChosenTarget();
  target({reinterpret_cast<const char*>(data), size});
  return 0;
}
