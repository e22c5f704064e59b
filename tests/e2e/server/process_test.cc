// Starting, the files that the server makes, and what it tells systemd.
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>

#include "tests/e2e/server/common.h"

namespace esm::test {
namespace {

namespace fs = std::filesystem;
using testing::HasSubstr;

// For a server that is expected to give up. Flags left out get working values.
struct Attempt {
  std::string policy = WriteTempFile("policy.yaml", kPolicy);
  std::string data_dir = MakeTempDir();
  std::string listen = "127.0.0.1:0";
  std::vector<std::string> flags;
};

ProgramResult Start(const Attempt& attempt) {
  std::vector<std::string> line = {"timeout",
                                   "30",
                                   "server/esmd",
                                   "--policy=" + attempt.policy,
                                   "--data-dir=" + attempt.data_dir,
                                   "--listen=" + attempt.listen};
  line.insert(line.end(), attempt.flags.begin(), attempt.flags.end());
  return RunProgram(line);
}

TEST(Starting, ABadPolicyIsNamedWithItsLine) {
  const std::string bad = WriteTempFile("bad.yaml", "apns: {internet: {}}\nrelease: 99\n");
  const std::string data_dir = MakeTempDir() + "/data";
  for (const Attempt& attempt :
       {Attempt{.policy = bad, .data_dir = data_dir},
        Attempt{.data_dir = data_dir, .flags = {"--shadow-policy=" + bad}}}) {
    const ProgramResult result = Start(attempt);
    EXPECT_EQ(result.exit_code, 1);
    EXPECT_THAT(result.err, testing::StartsWith(bad + ":2:"));
  }
  EXPECT_FALSE(fs::exists(data_dir));
}

TEST(Starting, WhatAnotherServerHoldsIsOneLineAndStaysWithIt) {
  const ServerProcess on_port({.tcp = true, .metrics = true});
  const ServerProcess on_socket;
  for (const std::string& address : {on_port.address(), on_socket.address()}) {
    EXPECT_THAT(Start({.listen = address}), ExitsWith(1, address + ": Address already in use"));
  }
  EXPECT_THAT(Start({.flags = {"--metrics-listen=" + on_port.metrics_address()}}),
              ExitsWith(1, on_port.metrics_address() + ": Address already in use"));
  EXPECT_THAT(Start({.data_dir = on_port.data_dir()}), ExitsWith(1, on_port.data_dir()));
  EXPECT_TRUE(Invoke(*on_socket.NewStub(), &Stub::Decide, Accepted()).ok());
  EXPECT_TRUE(Invoke(*on_port.NewStub(), &Stub::Decide, Accepted()).ok());
}

TEST(Starting, APathThatCannotBeUsedIsOneLine) {
  const std::string file = WriteTempFile("file", "text");
  EXPECT_THAT(Start({.data_dir = file}), ExitsWith(1, file));
  EXPECT_THAT(Start({.listen = "unix:server/esmd"}), ExitsWith(1, "is no socket"));
  EXPECT_THAT(Start({.listen = "unix:missing/esmd.sock"}), ExitsWith(1, "No such file"));
  EXPECT_THAT(Start({.flags = {"--decision-log=" + file + "/log"}}), ExitsWith(1, file));
  EXPECT_THAT(Start({.flags = {"--tls-cert=" + file, "--tls-key=" + file}}),
              ExitsWith(1, file + ": holds no certificate"));
}

TEST(Starting, AWrongFlagExitsWithTwo) {
  EXPECT_THAT(RunProgram({"server/esmd"}), ExitsWith(2, "--policy"));
  EXPECT_THAT(Start({.listen = "24301"}), ExitsWith(2, "HOST:PORT"));
  for (const std::string flag : {"--sync=never", "--threads=0", "--max-pending=0", "--node=a",
                                 "--disk-patience=5", "--tls-client-ca=a", "--admin-identity=a",
                                 "--decision-log-unmasked", "--metrics-listen=9090"}) {
    EXPECT_THAT(Start({.flags = {flag}}), ExitsWith(2, flag.substr(0, flag.find('='))));
  }
  for (const std::string flag : {"--decision-log-sample=10", "--decision-log-sample=0%"}) {
    EXPECT_THAT(Start({.flags = {"--decision-log=log", flag}}),
                ExitsWith(2, flag.substr(0, flag.find('='))));
  }
  EXPECT_THAT(Start({.flags = {"--tls-cert", "", "--tls-key", ""}}), ExitsWith(2, "needs a value"));
}

TEST(Starting, ASizeThatSeemsToLackItsUnitIsPointedOut) {
  const ServerProcess server(
      {.flags = {"--decision-log=" + MakeTempDir() + "/log", "--decision-log-max-size=100",
                 "--decision-log-sample=10%"}});
  EXPECT_THAT(server.Log(), HasSubstr("only 100 bytes"));
}

TEST(Starting, StateAndLogsArePrivateAndTheSocketIsTheGroups) {
  const std::string logs = MakeTempDir();
  ServerProcess server({.policy = kPolicy, .flags = {"--decision-log=" + logs + "/decisions"}});
  server.Decide(Refused());
  EXPECT_EQ(fs::status(server.address().substr(sizeof "unix:" - 1)).permissions(), fs::perms(0660));
  ASSERT_EQ(server.Stop(), 0);

  EXPECT_EQ(fs::status(server.data_dir()).permissions(), fs::perms::owner_all);
  for (const std::string& directory : {server.data_dir(), logs}) {
    ASSERT_FALSE(fs::is_empty(directory));
    for (const fs::directory_entry& file : fs::recursive_directory_iterator(directory)) {
      EXPECT_EQ(file.status().permissions() & ~fs::perms::owner_all, fs::perms::none) << file;
    }
  }
}

// Stands where systemd would.
class NotifySocket {
 public:
  NotifySocket() {
    sockaddr_un address = {.sun_family = AF_UNIX};
    name_.copy(address.sun_path + 1, name_.size());
    EXPECT_EQ(bind(socket_, reinterpret_cast<sockaddr*>(&address),
                   offsetof(sockaddr_un, sun_path) + 1 + name_.size()),
              0);
  }
  ~NotifySocket() { close(socket_); }

  std::string variable() const { return "NOTIFY_SOCKET=@" + name_; }

  // Passes over other messages.
  bool Receives(const std::string& start) const {
    return Eventually([&] {
      char message[4096];
      const ssize_t size = recv(socket_, message, sizeof message, MSG_DONTWAIT);
      return size > 0 && std::string_view(message, size).starts_with(start);
    });
  }

 private:
  const std::string name_ = "esmd-test-" + std::to_string(getpid());
  const int socket_ = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
};

TEST(Systemd, HearsOfReadinessReloadsTroubleAndTheStop) {
  const NotifySocket systemd;
  ServerProcess server({.environment = {systemd.variable()}});
  EXPECT_TRUE(systemd.Receives("READY=1"));
  EXPECT_TRUE(systemd.Receives("WATCHDOG=1"));

  server.WritePolicy("apns: [");
  server.Signal(SIGHUP);
  EXPECT_TRUE(systemd.Receives("RELOADING=1\nMONOTONIC_USEC="));
  EXPECT_TRUE(systemd.Receives("READY=1"));
  EXPECT_TRUE(systemd.Receives("STATUS=degraded"));
  EXPECT_THAT(server.Log(), HasSubstr("stays in force"));

  server.Signal(SIGINT);
  EXPECT_TRUE(systemd.Receives("STOPPING=1"));
  EXPECT_EQ(server.Stop(), 0);
}

TEST(Systemd, TheJournalGetsTheLevelOfEachLine) {
  // The shell names its own standard error, as systemd would. The server stops itself.
  const auto log = [](const std::string& stream, const std::string& policy) {
    const std::string script = R"(
      exec 2>"$1/log"
      export JOURNAL_STREAM=${2:-$(stat -c %d:%i "$1/log")}
      server/esmd --policy="$3" --data-dir="$1/data" --listen=127.0.0.1:0 \
        --decision-log="$1/decisions" --decision-log-max-size=100 &
      until grep -q -e serving -e 'cannot start' "$1/log"; do sleep 0.05; done
      kill $! 2>/dev/null; wait; cat "$1/log")";
    return RunProgram({"bash", "-c", script, "-", MakeTempDir(), stream,
                       WriteTempFile("policy.yaml", policy)})
        .out;
  };
  const std::string started = log("", kPolicy);
  EXPECT_THAT(started, HasSubstr("<4>--decision-log-max-size is only"));
  EXPECT_THAT(started, HasSubstr("\n<6>esmd "));
  EXPECT_THAT(log("", "apns: ["), testing::MatchesRegex("(<3>[^\n]*\n){2,}"));
  EXPECT_THAT(log("1:2", kPolicy), HasSubstr("Z info: esmd "));
}

}  // namespace
}  // namespace esm::test
