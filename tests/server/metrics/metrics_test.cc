#include "server/metrics/metrics.h"

#include <atomic>
#include <chrono>
#include <string>
#include <thread>
#include <vector>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "server/metrics/counts.h"
#include "server/metrics/metrics_endpoint.h"
#include "tests/support/decided.h"
#include "tests/support/support.h"

namespace esm::test {
namespace {

using namespace std::chrono_literals;
using testing::HasSubstr;
using testing::Not;

class MetricsTest : public testing::Test {
 protected:
  absl::StatusOr<std::unique_ptr<server::MetricsEndpoint>> Start(const std::string& address) {
    return server::MetricsEndpoint::Start(address, {&metrics, [this] { return status; }});
  }

  std::string Page() {
    const auto endpoint = Start("127.0.0.1:0").value();
    return RunProgram({"curl", "--silent", "--noproxy", "*",
                       "http://127.0.0.1:" + std::to_string(endpoint->port()) + "/metrics"})
        .out;
  }

  void Count(const v1::DecideRequest& request) {
    const Decided decided(request);
    metrics.CountDecision(decided.response, decided.outcome);
  }

  server::CounterFamily Decisions() const { return metrics.Read().counters.front(); }

  server::Metrics metrics;
  v1::GetStatusResponse status;
};

auto HasLine(const std::string& line) { return HasSubstr("\n" + line + "\n"); }

TEST_F(MetricsTest, CountsDecisionsWithoutTheWordsOfADevice) {
  Count(Connect(""));
  Count(Connect("BUSY"));
  Count(Connect("chosen.by.device"));
  Count(Connect("chosen.again"));
  status.mutable_congestion()->add_gateways()->set_apn("chosen.by.device");
  const std::string page = Page();
  EXPECT_THAT(
      page,
      HasLine(
          R"(esmd_decisions_total{verdict="accept",cause="0",apn="internet",rule="default"} 1)"));
  EXPECT_THAT(
      page,
      HasLine(R"(esmd_decisions_total{verdict="reject",cause="26",apn="busy",rule="closed"} 1)"));
  EXPECT_THAT(
      page,
      HasLine(
          R"x(esmd_decisions_total{verdict="reject",cause="27",apn="(other)",rule="unknown_apn"} 2)x"));
  EXPECT_THAT(page, HasLine("esmd_gateway_congested_apns 1"));
  EXPECT_THAT(page, Not(HasSubstr("chosen")));
  EXPECT_THAT(page, Not(HasSubstr("001010000000001")));
}

TEST_F(MetricsTest, CountsWhatTheGateWithheld) {
  v1::DecideRequest request = Connect("busy");
  Count(request);
  request.mutable_access()->set_establishment_cause(v1::ESTABLISHMENT_CAUSE_HIGH_PRIORITY_ACCESS);
  Count(request);
  EXPECT_THAT(
      Page(),
      HasLine(
          R"(esmd_withheld_ies_total{ie="back_off",reason="high_priority_access",cause="26"} 1)"));
}

TEST_F(MetricsTest, CountsTheOtherEvents) {
  const v1::DecideRequest request = Connect("busy");
  metrics.CountShadow(policy::Difference::kNone, Decided(request).outcome);
  metrics.CountShadow(policy::Difference::kVerdict, Decided(request).outcome);
  for (int i = 0; i < 64; ++i) metrics.CountError(server::RequestError::kOverload);
  metrics.CountReload(false);
  const std::string page = Page();
  for (const char* line : {
           R"(esmd_shadow_decisions_total{difference="none"} 1)",
           R"(esmd_shadow_decisions_total{difference="verdict",apn="busy",rule="closed"} 1)",
           R"(esmd_request_errors_total{reason="invalid"} 0)",
           R"(esmd_request_errors_total{reason="overload"} 64)",
           R"(esmd_policy_reloads_total{result="failure"} 1)",
           R"(esmd_policy_reloads_total{result="success"} 0)",
       }) {
    EXPECT_THAT(page, HasLine(line));
  }
}

TEST_F(MetricsTest, ALatencyOnABoundIsInsideIt) {
  for (const std::chrono::nanoseconds latency : {1'000'000ns, 1'000'001ns, 2'000'000'000ns}) {
    metrics.ObserveLatency(server::Rpc::kDecideStream, latency);
  }
  const std::string page = Page();
  const std::string bucket = R"(esmd_request_duration_seconds_bucket{rpc="DecideStream",le=)";
  for (const char* rest : {R"("0.0005"} 0)", R"("0.001"} 1)", R"("1"} 2)", R"("+Inf"} 3)"}) {
    EXPECT_THAT(page, HasLine(bucket + rest));
  }
  EXPECT_THAT(page, HasSubstr(R"(esmd_request_duration_seconds_sum{rpc="DecideStream"} 2.002)"));
}

TEST_F(MetricsTest, ShowsTheStatusInAFormThatPromtoolPasses) {
  status.set_health(v1::HEALTH_DEGRADED);
  status.mutable_shadow()->mutable_policy()->set_reload_failed(true);
  status.mutable_storage()->set_records(7);
  status.mutable_storage()->set_degraded(true);
  status.mutable_storage()->set_unwritten(3);
  v1::CapacityUsage& usage = *status.mutable_congestion()->add_capacities();
  usage.set_name("rule/a \"b\"\n");
  usage.set_per_second(200);
  status.mutable_pool()->set_backlog(9);
  status.mutable_pool()->mutable_lag()->set_nanos(250'000'000);
  status.mutable_pool()->add_peers()->set_node("mme-b");
  status.mutable_pool()->mutable_peers(0)->mutable_silence()->set_seconds(4);
  Count(Connect(""));
  const std::string page = Page();
  for (const char* line : {
           "esmd_degraded 1",
           R"(esmd_policy_reload_failed{role="live"} 0)",
           R"(esmd_policy_reload_failed{role="shadow"} 1)",
           "esmd_records 7",
           "esmd_storage_degraded 1",
           "esmd_storage_unwritten_changes 3",
           R"(esmd_capacity_limit_per_second{capacity="rule/a \"b\"\n"} 200)",
           "esmd_pool_connected 0",
           "esmd_pool_backlog_changes 9",
           "esmd_pool_lag_seconds 0.25",
           R"(esmd_pool_peer_silence_seconds{peer="mme-b"} 4)",
       }) {
    EXPECT_THAT(page, HasLine(line));
  }
  // The HTTP library's own metrics come first, and are not ours to name.
  const ProgramResult lint =
      RunProgram({"promtool", "check", "metrics"}, page.substr(page.find("# HELP esmd_")));
  EXPECT_EQ(lint.exit_code, 0) << lint.err;
}

TEST_F(MetricsTest, LosesNoCountOfThreadsThatRaceAScrapeAndEnd) {
  std::atomic<int> running = 4;
  std::vector<std::jthread> threads;
  threads.reserve(4);
  for (int i = 0; i < 4; ++i) {
    threads.emplace_back([&] {
      for (int n = 0; n < 2'000; ++n) {
        const policy::Rule rule = {.name = std::to_string(n % 100)};
        metrics.CountDecision({}, {.decided_by_rule = true, .rule = &rule});
      }
      --running;
    });
  }
  while (running > 0) ASSERT_LE(Decisions().series.size(), 100);
  threads.clear();
  EXPECT_THAT(Decisions().series,
              testing::AllOf(testing::SizeIs(100), testing::Each(testing::Pair(testing::_, 80))));
}

TEST_F(MetricsTest, BoundsItsSeriesAndKeepsTheTotal) {
  policy::Rule rule;
  for (int n = 0; n < 20'050; ++n) {
    rule.name = std::to_string(n);
    metrics.CountDecision({}, {.decided_by_rule = true, .rule = &rule});
  }
  const auto series = Decisions().series;
  EXPECT_EQ(series.size(), 20'001);
  EXPECT_EQ(series.at({"unspecified", "0", "(overflow)", "(overflow)"}), 50);
}

TEST_F(MetricsTest, RefusesABadOrTakenAddress) {
  for (const char* address : {"", "127.0.0.1", "127.0.0.1:", "127.0.0.1:65536", "127.0.0.1:0s",
                              "127.0.0.1:0,127.0.0.1:0"}) {
    EXPECT_THAT(std::string(Start(address).status().message()), HasSubstr("HOST:PORT")) << address;
  }
  const auto first = Start("127.0.0.1:0").value();
  const std::string taken = "127.0.0.1:" + std::to_string(first->port());
  EXPECT_THAT(std::string(Start(taken).status().message()),
              HasSubstr(taken + ": the port is in use"));
}

}  // namespace
}  // namespace esm::test
