// deploy/monitoring and docs/monitoring.md, against a real Prometheus that scrapes a real pool.
#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <set>
#include <string>
#include <vector>

#include "absl/strings/str_replace.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "nlohmann/json.hpp"
#include "tests/support/server_process.h"
#include "tests/support/support.h"

namespace esm::test {
namespace {

using nlohmann::json;

constexpr const char* kPolicy = R"(
default_apn: internet
apns: {internet: {}, ims: {}, busy: {}, meters: {capacity: 1/s}}
causes: {26: {back_off: 5m}}
rules:
  - {name: closed, when: {apn: busy}, reject: 26}
)";

// What follows each `opening` in the text, up to one of the `ends`.
std::set<std::string> WordsAfter(const std::string& text, const std::string& opening,
                                 const char* ends) {
  std::set<std::string> words;
  for (size_t at = text.find(opening); at != std::string::npos; at = text.find(opening, at)) {
    at += opening.size();
    words.insert(text.substr(at, text.find_first_of(ends, at) - at));
  }
  return words;
}

// A server on a loopback port that it chose itself, and logs after `announcement`.
class Daemon {
 public:
  Daemon(std::vector<std::string> arguments, const std::string& announcement) {
    const std::string log = WriteTempFile("log", "");
    std::vector<char*> argv;
    argv.reserve(arguments.size() + 1);
    for (std::string& argument : arguments) argv.push_back(argument.data());
    argv.push_back(nullptr);
    pid_ = fork();
    if (pid_ == 0) {
      prctl(PR_SET_PDEATHSIG, SIGKILL);
      dup2(open(log.c_str(), O_WRONLY), STDERR_FILENO);
      execvp(argv[0], argv.data());
      _exit(127);
    }
    EXPECT_TRUE(Eventually([&] {
      for (const std::string& word : WordsAfter(ReadFile(log), announcement, " \n")) {
        address_ = word;
      }
      return !address_.empty();
    })) << ReadFile(log);
  }
  ~Daemon() {
    kill(pid_, SIGKILL);
    waitpid(pid_, nullptr, 0);
  }
  Daemon(const Daemon&) = delete;
  Daemon& operator=(const Daemon&) = delete;

  const std::string& address() const { return address_; }

 private:
  pid_t pid_;
  std::string address_;
};

// Something of everything that is counted.
void Exercise(const ServerProcess& server) {
  std::vector<v1::DecideRequest> requests;
  for (const char* apn : {"internet", "nowhere", "meters", "meters", "meters", "meters", "busy"}) {
    requests.push_back(PdnRequest(TestImsi(std::ssize(requests)), apn));
  }
  requests.back().mutable_access()->set_establishment_cause(
      v1::ESTABLISHMENT_CAUSE_HIGH_PRIORITY_ACCESS);
  server.DecideAll(requests);

  v1::ShedConnectionRequest shed;
  shed.set_imsi(TestImsi(100));
  shed.mutable_connection()->set_apn("internet");
  shed.mutable_connection()->set_default_bearer_id(5);
  v1::ShedConnectionResponse shed_response;
  grpc::ClientContext shed_context;
  EXPECT_TRUE(server.NewStub()->ShedConnection(&shed_context, shed, &shed_response).ok());

  v1::DecideMobilityRequest mobility;
  mobility.set_procedure(v1::MOBILITY_PROCEDURE_ATTACH);
  v1::DecideMobilityResponse mobility_response;
  grpc::ClientContext mobility_context;
  EXPECT_TRUE(
      server.NewStub()->DecideMobility(&mobility_context, mobility, &mobility_response).ok());
}

// With the values that Grafana would give the variables.
std::vector<std::string> DashboardQueries() {
  std::vector<std::string> queries;
  const json dashboard = json::parse(ReadFile("deploy/monitoring/dashboard.json"));
  for (const json& panel : dashboard.at("panels")) {
    for (const json& target : panel.value("targets", json::array())) {
      queries.push_back(
          absl::StrReplaceAll(target.at("expr").get<std::string>(),
                              {{"$job", "esmd"}, {"$instance", ".*"}, {"$__rate_interval", "1m"}}));
    }
  }
  return queries;
}

std::string Get(const Daemon& prometheus, const std::string& path, const std::string& parameter) {
  return RunProgram({"curl", "--silent", "--noproxy", "*", "--get", "--data-urlencode", parameter,
                     "http://" + prometheus.address() + "/api/v1/" + path})
      .out;
}

bool HasData(const Daemon& prometheus, const std::string& query) {
  const std::string answer = Get(prometheus, "query", "query=" + query);
  return answer.find("\"value\":") != std::string::npos && answer.find("NaN") == std::string::npos;
}

// The shipped configuration, but faster, and for these servers.
std::string PrometheusConfig(const ServerProcess& a, const ServerProcess& b) {
  const std::string alerts = WriteTempFile("alerts.yml", ReadFile("deploy/monitoring/alerts.yml"));
  return WriteTempFile(
      "prometheus.yml",
      absl::StrReplaceAll(ReadFile("deploy/monitoring/prometheus.yml"),
                          {{"15s", "1s"},
                           {"alerts.yml", alerts},
                           {"\"127.0.0.1:9431\"",
                            "'" + a.metrics_address() + "', '" + b.metrics_address() + "'"}}));
}

void ExpectNamesInStep(const std::string& page) {
  const std::set<std::string> served = WordsAfter(page, "# TYPE esmd_", " ");
  EXPECT_EQ(served, WordsAfter(ReadFile("docs/monitoring.md"), "| `esmd_", "`"));
  // The alerts' own tests make up their series, so they would pass with a name that is not served.
  const std::string alerts = ReadFile("deploy/monitoring/alerts.yml");
  for (const char* opening : {" esmd_", "(esmd_"}) {
    for (const std::string& name : WordsAfter(alerts, opening, " {[)\n")) {
      EXPECT_THAT(page, testing::ContainsRegex("\nesmd_" + name + "[ {]"));
    }
  }
}

TEST(Monitoring, EveryDashboardQueryHasDataAndEveryMetricIsDocumented) {
  const Daemon nats({"nats-server", "--addr=127.0.0.1", "--port=-1", "--jetstream",
                     "--store_dir=" + MakeTempDir()},
                    "Listening for client connections on ");
  const std::string pool = "--pool=nats://" + nats.address();
  const std::string shadow = WriteTempFile("shadow.yaml", "apns: {ims: {}}\n");
  const ServerProcess a({.policy = kPolicy,
                         .metrics = true,
                         .flags = {pool, "--node=a", "--shadow-policy=" + shadow,
                                   "--decision-log=" + MakeTempDir() + "/log"}});
  const ServerProcess b({.policy = kPolicy, .metrics = true, .flags = {pool, "--node=b"}});
  ASSERT_EQ(a.Esmctl({"congestion", "set", "ims", "--for=1h"}).exit_code, 0);
  const Daemon prometheus(
      {"prometheus", "--config.file=" + PrometheusConfig(a, b),
       "--storage.tsdb.path=" + MakeTempDir(), "--web.listen-address=127.0.0.1:0"},
      "msg=\"Listening on\" address=");

  std::vector<std::string> without_data = DashboardQueries();
  ASSERT_GE(without_data.size(), 30);
  ASSERT_TRUE(Eventually([&] { return HasData(prometheus, "count(esmd_build_info) == 2"); }));
  Eventually([&] {
    Exercise(a);
    std::erase_if(without_data, [&](const auto& query) { return HasData(prometheus, query); });
    return without_data.empty();
  });
  EXPECT_THAT(without_data, testing::IsEmpty());
  ExpectNamesInStep(a.Metrics());

  a.WritePolicy("apns: [");
  EXPECT_EQ(a.Esmctl({"reload"}).exit_code, 1);
  EXPECT_TRUE(Eventually([&] {
    return HasData(prometheus, R"(ALERTS{alertname="EsmdPolicyReloadFailed",role="live"})");
  }));
}

TEST(Monitoring, EveryAlertIsTestedAndDocumented) {
  const ProgramResult promtool =
      RunProgram({"promtool", "test", "rules", "deploy/monitoring/alerts_test.yml"});
  EXPECT_EQ(promtool.exit_code, 0) << promtool.out << promtool.err;
  const std::set<std::string> alerts =
      WordsAfter(ReadFile("deploy/monitoring/alerts.yml"), "alert: Esmd", "\n");
  EXPECT_THAT(alerts, testing::Contains("StorageDegraded"));
  EXPECT_EQ(alerts,
            WordsAfter(ReadFile("deploy/monitoring/alerts_test.yml"), "- alertname: Esmd", "\n"));
  EXPECT_EQ(alerts, WordsAfter(ReadFile("docs/monitoring.md"), "| `Esmd", "`"));
}

}  // namespace
}  // namespace esm::test
