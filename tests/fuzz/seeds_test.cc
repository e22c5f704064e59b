// Runs the fuzz targets on their seeds and on each start of them, so that they keep working between
// runs of ./dev fuzz. A target aborts on a finding.
#include <sstream>
#include <string>

#include "gtest/gtest.h"
#include "policy/file/load.h"
#include "tests/fuzz/input_targets.h"
#include "tests/fuzz/targets.h"
#include "tests/support/support.h"

namespace esm::test {
namespace {

std::string Seed(const std::string& name) { return ReadFile("tests/fuzz/seeds/" + name); }

void RunEachStart(void (&target)(std::string_view), const std::string& input) {
  ASSERT_FALSE(input.empty());
  for (size_t size = 0; size <= input.size(); ++size) target(input.substr(0, size));
}

void RunEachLine(void (&target)(std::string_view), const std::string& hex) {
  ASSERT_FALSE(hex.empty());
  std::istringstream lines(hex);
  for (std::string line; std::getline(lines, line);) RunEachStart(target, FromHex(line));
}

TEST(FuzzSeeds, Uplink) { RunEachLine(FuzzUplink, Seed("uplink.hex")); }

TEST(FuzzSeeds, Downlink) { RunEachLine(FuzzDownlink, Seed("downlink.hex")); }

TEST(FuzzSeeds, Policy) {
  const std::string seed = Seed("every-key.yaml");
  EXPECT_NE(policy::ParsePolicy(seed, "", [](const std::string&) { return "001010"; }).policy,
            nullptr);
  RunEachStart(FuzzPolicy, seed);
}

TEST(FuzzSeeds, ListFile) {
  for (const char* name : {"table.csv", "lines.csv"}) RunEachStart(FuzzListFile, Seed(name));
}

TEST(FuzzSeeds, Hex) {
  for (const char* name : {"wireshark.dump", "hexdump.dump"}) RunEachStart(FuzzHex, Seed(name));
}

TEST(FuzzSeeds, RequestLine) {
  for (const char* name : {"api.request", "words.request"}) {
    RunEachStart(FuzzRequestLine, Seed(name));
  }
}

TEST(FuzzSeeds, DecisionLog) { RunEachStart(FuzzDecisionLog, Seed("decisions.jsonl")); }

TEST(FuzzSeeds, Pdml) {
  for (const char* name : {"s1ap.pdml", "trace.pdml"}) RunEachStart(FuzzPdml, Seed(name));
}

}  // namespace
}  // namespace esm::test
