// The shared library and the examples, as programs of their own.
#include <algorithm>
#include <atomic>
#include <csignal>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <set>
#include <thread>

#include "absl/strings/str_split.h"
#include "absl/time/clock.h"
#include "gmock/gmock.h"
#include "tests/client/harness.h"
#include "tests/support/server_process.h"

namespace esm::test {
namespace {

using ::testing::HasSubstr;

constexpr char kMme[] = "client/examples/mme";

std::vector<std::string> Lines(const std::string& text) {
  return absl::StrSplit(text, '\n', absl::SkipEmpty());
}

TEST(SharedLibrary, ExportsTheFunctionsOfTheHeaderAndNothingElse) {
  const std::string header = ReadFile("client/esmclient.h");
  std::set<std::string> declared;
  for (const std::string& word :
       std::vector<std::string>(absl::StrSplit(header, absl::ByAnyChar(" \n")))) {
    if (word.starts_with("esmc_") && word.find('(') != std::string::npos) {
      declared.insert(word.substr(0, word.find('(')));
    }
  }
  std::set<std::string> exported;
  int of_first_release = 0;
  for (const std::string& symbol : Lines(RunProgram({"nm", "--dynamic", "--defined-only",
                                                     "--just-symbols", "client/libesmclient.so.0"})
                                             .out)) {
    // Some linkers list the versions themselves.
    if (!symbol.starts_with("ESMCLIENT_")) exported.insert(symbol.substr(0, symbol.find('@')));
    of_first_release += symbol.starts_with("esmc_") && symbol.ends_with("@@ESMCLIENT_0");
  }
  EXPECT_EQ(exported, declared);
  EXPECT_EQ(of_first_release, 15);
}

TEST(SharedLibrary, ServesAProgramBuiltWithTheFirstHeader) {
  const ServerProcess server({.policy = kPolicy});
  EXPECT_EQ(RunProgram({"tests/client/abi_0_program", server.address()}).out,
            "full=1\n"
            "tag=1 rpc=1 status=0 fallback=0 verdict=2 cause=26 seconds=300 cleared=0 by=busy-apn "
            "retry=2\n"
            "tag=3 rpc=2 status=0 fallback=0 verdict=0 cause=0 seconds=0 cleared=1 by=\n"
            "tag=0 rpc=1 status=0 fallback=1 verdict=1 cause=0 seconds=0 cleared=0 by=no_policy\n");
}

TEST(Example, CarriesAProcedureThroughToTheGatewaysFailure) {
  const ServerProcess server({.policy = kPolicy});
  const ProgramResult result =
      RunProgram({kMme, "-v", "-s", server.address(), "-t", std::to_string(kLongMs)},
                 "001010000000001 0201d011 attach gateway=silent\n"
                 "001010000000002 0201d011 gateway=113,0x2a\n");
  EXPECT_THAT(result.out, HasSubstr("1 accept apn=internet"));
  EXPECT_THAT(result.out,
              testing::ContainsRegex(
                  "1 reject cause=34 send=074413.* by=gateway_timeout ms=[0-9]+ release"));
  EXPECT_THAT(result.out, HasSubstr("2 reject cause=26 back_off=600s send=0201d11a3701"));
  EXPECT_THAT(result.err, HasSubstr("mme: reject apn=internet cause=26 back_off=600s"));
  EXPECT_EQ(result.exit_code, 0);
}

TEST(Example, AnswersGoodLinesAndNamesBadOnes) {
  const ServerProcess server({.policy = kPolicy});
  const ProgramResult result =
      RunProgram({kMme, "-s", server.address(), "-t", std::to_string(kLongMs)},
                 "# The APN is held back, and comes in the ESM INFORMATION RESPONSE.\r\n"
                 "001010000000001 0201D011D1 0201da28050462757379\r\n"
                 "001010000000001 0201d01\n"
                 "00101 0201d011\n" +
                     std::string(9000, '0') +
                     "\n"
                     "- 0201d014\n"
                     "001010000000001 9f3c77e1");
  EXPECT_THAT(result.out,
              HasSubstr("2 reject cause=26 back_off=300s send=0201d11a3701a5 by=busy-apn"));
  EXPECT_THAT(result.out, HasSubstr("6 reject cause=31 send=0201d11f"));
  EXPECT_THAT(result.err, HasSubstr("line 3: expected an IMSI and one or two messages in hex"));
  EXPECT_THAT(result.err, HasSubstr("line 4: imsi: must be 6 to 15 digits"));
  EXPECT_THAT(result.err, HasSubstr("line 5: too long"));
  EXPECT_THAT(result.err, testing::ContainsRegex("line 7: warning: .*may still be ciphered"));
  EXPECT_EQ(result.exit_code, 1);
}

TEST(Example, InPythonGetsADecision) {
  const ServerProcess server({.policy = kPolicy});
  const std::string stubs = MakeTempDir();
  const ProgramResult protoc =
      RunProgram({"protoc", "-Iproto", "--python_out=" + stubs, "--grpc_out=" + stubs,
                  "--plugin=protoc-gen-grpc=/usr/bin/grpc_python_plugin", "esm/v1/decision.proto"});
  ASSERT_EQ(protoc.exit_code, 0) << protoc.err;
  const ProgramResult result = RunProgram({"env", "PYTHONPATH=" + stubs, "/usr/bin/python3",
                                           "client/examples/decide.py", server.address()});
  EXPECT_EQ(result.out, "VERDICT_REJECT 27 0201d11b3701ac6b0101\n") << result.err;
}

// The example, fed until Finish(). It is never given more than it has kept up with, so a slow
// machine makes the test slow, and does not turn every answer into a fallback.
class LoadedExample {
 public:
  static constexpr int kTimeoutMs = 250;

  // By line number. Lines 0 and 1 get the same cause, and only the emergency lacks the timer.
  static std::pair<std::string, std::string> Exchange(int line) {
    switch (line % 4) {
      case 0: return {kEmergencyRequest, " reject cause=31 send=0201d11f by="};
      case 1: return {RequestFor("shut"), " reject cause=31 back_off=300s send=0201d11f3701a5 by="};
      // When sent again after a crash, this meets its own record, with the time left.
      case 2: return {RequestFor("busy"), " reject cause=26 back_off="};
      default: return {RequestFor("internet"), " accept apn=internet pdn_type=1 by="};
    }
  }

  explicit LoadedExample(const ServerProcess& server) {
    std::signal(SIGPIPE, SIG_IGN);
    const std::string command = "echo $$ >'" + pid_path_ + "'; exec " + std::string(kMme) + " -t " +
                                std::to_string(kTimeoutMs) + " -s '" + server.address() + "' -p '" +
                                server.policy_path() + "' >'" + output_path_ + "'";
    input_ = popen(command.c_str(), "we");  // NOLINT(bugprone-command-processor)
    feeder_ = std::jthread([this](const std::stop_token& stop) { Feed(stop); });
  }
  ~LoadedExample() { Finish(); }

  // Waits until the example has given 500 more answers of that kind to requests not yet sent.
  bool Answers(bool by_fallback) const {
    const int first = sent_ + 1;
    const size_t offset = ReadFile(output_path_).rfind('\n') + 1;
    return Eventually([&] {
      absl::SleepFor(absl::Milliseconds(50));
      return std::ranges::count_if(
                 Lines(ReadFile(output_path_).substr(offset)), [&](const auto& line) {
                   return std::stoi(line) >= first &&
                          (line.find(" fallback ") != std::string::npos) == by_fallback;
                 }) >= 500;
    });
  }

  // Gives the example's wait status.
  int Finish() {
    feeder_ = {};
    return input_ == nullptr ? -1 : pclose(std::exchange(input_, nullptr));
  }

  std::string pid() const { return Lines(ReadFile(pid_path_)).at(0); }
  int sent() const { return sent_; }
  std::vector<std::string> output() const { return Lines(ReadFile(output_path_)); }

 private:
  void Feed(const std::stop_token& stop) {
    constexpr int kWindow = 80;
    std::ifstream output(output_path_);
    int answered = 0;
    while (!stop.stop_requested()) {
      for (char c = 0; output.get(c);) answered += c == '\n';
      output.clear();
      while (sent_ < answered + kWindow) {
        const int line = ++sent_;
        std::fprintf(input_, "%s %s\n", TestImsi(line).c_str(),
                     ToHex(Exchange(line).first).c_str());
      }
      std::fflush(input_);
      absl::SleepFor(absl::Milliseconds(10));
    }
  }

  const std::string output_path_ = WriteTempFile("answers", "");
  const std::string pid_path_ = WriteTempFile("pid", "");
  FILE* input_ = nullptr;
  std::atomic<int> sent_ = 0;
  std::jthread feeder_;
};

// Those of a line of /proc/PID/status that a daemon cares about.
std::set<int> Signals(const std::string& status, const std::string& label) {
  const uint64_t mask = std::stoull(status.substr(status.find(label) + label.size()), nullptr, 16);
  std::set<int> signals = {SIGHUP, SIGINT, SIGUSR1, SIGPIPE, SIGTERM};
  std::erase_if(signals, [&](int signal) { return (mask >> (signal - 1) & 1) == 0; });
  return signals;
}

TEST(SharedLibrary, LeavesSignalsToTheHostsOwnThread) {
  const ServerProcess server({.policy = kPolicy});
  const LoadedExample example(server);
  ASSERT_TRUE(example.Answers(false));
  int threads = 0;
  for (const auto& task : std::filesystem::directory_iterator("/proc/" + example.pid() + "/task")) {
    const std::string status = ReadFile(task.path() / "status");
    if (status.empty()) continue;
    EXPECT_EQ(Signals(status, "SigBlk:").size(), task.path().filename() == example.pid() ? 0 : 5)
        << status;
    EXPECT_EQ(Signals(status, "SigCgt:").size(), 0);
    ++threads;
  }
  EXPECT_GT(threads, 2);
}

TEST(Example, AnswersEveryRequestOnceThroughOutages) {
  ServerProcess server({.policy = kPolicy});
  LoadedExample example(server);
  ASSERT_TRUE(example.Answers(false));
  server.Signal(SIGSTOP);
  ASSERT_TRUE(example.Answers(true));
  server.Signal(SIGCONT);
  ASSERT_TRUE(example.Answers(false));
  server.Kill();
  ASSERT_TRUE(example.Answers(true));
  server.Start();
  ASSERT_TRUE(example.Answers(false));
  server.Restart();
  ASSERT_TRUE(example.Answers(false));
  ASSERT_EQ(example.Finish(), 0);

  std::vector<int> answers(example.sent());
  int slowest_ms = 0;
  int fallbacks = 0;
  for (const std::string& answer : example.output()) {
    const int line = std::stoi(answer);
    ++answers.at(line - 1);
    ASSERT_THAT(answer, HasSubstr(LoadedExample::Exchange(line).second));
    slowest_ms = std::max(slowest_ms, std::stoi(answer.substr(answer.find(" ms=") + 4)));
    fallbacks += answer.find(" fallback ") != std::string::npos;
  }
  EXPECT_EQ(std::ranges::count(answers, 1), example.sent());
  std::cout << example.sent() << " requests, " << fallbacks << " fallbacks, the slowest after "
            << slowest_ms << " ms\n";
}

}  // namespace
}  // namespace esm::test
