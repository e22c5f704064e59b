// Runs the guides in docs/ as they are written.
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <string>
#include <vector>

#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "gtest/gtest.h"
#include "tests/cli/capture/capture_builder.h"
#include "tests/support/support.h"

namespace esm::test {
namespace {

struct Step {
  std::string command;
  // Lines, in which "..." stands for any text.
  std::vector<std::string> output;
};

std::vector<Step> ReadSteps(const std::string& path) {
  std::vector<Step> steps;
  std::ifstream page(path);
  bool in_console = false;
  for (std::string line; std::getline(page, line);) {
    if (line.starts_with("```")) {
      in_console = line == "```console";
    } else if (in_console && line.starts_with("$ ")) {
      steps.push_back({line.substr(2)});
    } else if (in_console && steps.back().command.ends_with("\\")) {
      steps.back().command += "\n" + line;
    } else if (in_console) {
      steps.back().output.push_back(line);
    }
  }
  return steps;
}

// One shell runs them all, and leaves the output of each in a file of `directory`.
std::string Script(const std::vector<Step>& steps, const std::string& directory) {
  std::string script = R"(
    set -e
    PATH=$PWD/cli:$PWD/server:$PATH
    trap 'kill $(jobs -p) 2>/dev/null || true' EXIT
  )";
  for (size_t i = 0; i < steps.size(); ++i) {
    if (steps[i].command.starts_with("tail ")) {
      // The log is written a moment after the answer.
      script += "until [[ -s decisions.jsonl ]]; do kill -0 $!; sleep 0.1; done\n";
    }
    absl::StrAppendFormat(&script, "{ %s\n} >%s/%d 2>&1\n", steps[i].command, directory, i);
    if (!steps[i].command.ends_with("&")) continue;
    // A person would see the server start before typing on.
    script += "until esmctl status --server=unix:esmd.sock; do kill -0 $!; sleep 0.1; done\n";
  }
  return script;
}

void ExpectOutput(const Step& step, const std::string& output) {
  size_t position = 0;
  for (const std::string& line : step.output) {
    const std::vector<std::string> pieces = absl::StrSplit(line + "\n", "...");
    for (const std::string& piece : pieces) {
      position = output.find(piece, position);
      ASSERT_NE(position, std::string::npos) << step.command << "\nlacks: " << line << "\n"
                                             << output;
      position += piece.size();
    }
  }
}

void ExpectEveryCommandToWorkAndPrintWhatIsShown(const std::string& page) {
  const std::vector<Step> steps = ReadSteps(page);
  ASSERT_GE(steps.size(), 10);
  const std::string directory = MakeTempDir();
  const ProgramResult shell =
      RunProgram({"env", "TMPDIR=" + directory, "bash", "-c", Script(steps, directory)});
  std::string output;
  for (size_t i = 0; i < steps.size(); ++i) {
    const std::string path = directory + "/" + std::to_string(i);
    ASSERT_TRUE(std::filesystem::exists(path))
        << "the command before this one failed: " << steps[i].command << "\n"
        << output;
    output = ReadFile(path);
    ExpectOutput(steps[i], output);
  }
  EXPECT_EQ(shell.exit_code, 0) << output;
}

TEST(Guide, ToChangingAPolicyWorks) {
  ExpectEveryCommandToWorkAndPrintWhatIsShown("docs/changing-a-policy.md");
}

TEST(Guide, ToCalmingAStormWorks) { ExpectEveryCommandToWorkAndPrintWhatIsShown("docs/storm.md"); }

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
