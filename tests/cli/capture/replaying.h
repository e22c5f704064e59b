// Runs esmctl replay under one policy, and looks at what it prints.
#pragma once

#include <string>
#include <vector>

#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "nlohmann/json.hpp"
#include "tests/cli/capture/capture_builder.h"
#include "tests/support/support.h"

namespace esm::test {

inline constexpr const char* kPolicy = R"(
home_plmns: [001-01]
default_apn: internet
emergency_apn: sos
apns: {internet: {}, ims: {}, sos: {}, busy: {}, meters: {rats: [lte_m]}}
causes:
  26: {back_off: {min: 1m, max: 10m}}
  27: {back_off: 12m}
rules:
  - {name: closed, when: {apn: busy}, reject: 26}
)";
inline constexpr const char* kBarsAlice =
    "  - {name: barred, when: {imsi_prefix: ['001010000000001']}, reject: 8}\n";
inline constexpr const char* kAlice = "001010000000001";
inline constexpr const char* kBob = "001010000000002";

inline std::string PolicyFile(const std::string& more_rules = "") {
  return WriteTempFile("policy.yaml", kPolicy + more_rules);
}

inline std::string File(const CaptureBuilder& capture) {
  return WriteTempFile("s1ap", capture.pcap());
}

inline std::string Attach(const std::string& imsi, const std::string& apn) {
  return AttachRequest(ImsiIdentity(imsi), "0201d011" + ApnIe(apn));
}

inline ProgramResult Replay(std::vector<std::string> arguments,
                            const std::string& more_rules = "") {
  arguments.insert(arguments.begin(), {"replay", "--policy=" + PolicyFile(more_rules)});
  return RunEsmctl(arguments);
}

inline std::vector<nlohmann::json> Lines(const ProgramResult& result) {
  EXPECT_EQ(result.exit_code, 0) << result.err;
  const std::vector<std::string> texts = absl::StrSplit(result.out, '\n', absl::SkipEmpty());
  std::vector<nlohmann::json> lines;
  lines.reserve(texts.size());
  for (const std::string& text : texts) lines.push_back(nlohmann::json::parse(text));
  return lines;
}

// `expected` is JSON with apostrophes for quotes. Keys that it lacks may hold anything.
inline void ExpectHas(const nlohmann::json& actual, const std::string& expected) {
  const nlohmann::json wanted =
      nlohmann::json::parse(absl::StrReplaceAll(expected, {{"'", "\""}})).flatten();
  for (const auto& [path, value] : wanted.items()) {
    const nlohmann::json::json_pointer pointer(path);
    EXPECT_TRUE(actual.contains(pointer) && actual.at(pointer) == value)
        << path << " is not " << value << " in " << actual;
  }
}

inline void ExpectLines(const ProgramResult& result, const std::vector<std::string>& expected) {
  const std::vector<nlohmann::json> lines = Lines(result);
  ASSERT_THAT(lines, testing::SizeIs(expected.size())) << result.out << result.err;
  for (size_t i = 0; i < lines.size(); ++i) ExpectHas(lines[i], expected[i]);
}

inline void ExpectOneLine(const ProgramResult& result, int exit_code, const std::string& words) {
  EXPECT_EQ(result.exit_code, exit_code);
  EXPECT_EQ(result.out, "");
  EXPECT_THAT(result.err, testing::HasSubstr(words));
  EXPECT_EQ(result.err.find('\n'), result.err.size() - 1) << result.err;
}

}  // namespace esm::test
