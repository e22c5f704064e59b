#include <sched.h>

#include <algorithm>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "CLI/CLI.hpp"
#include "net/listen_address.h"
#include "policy/yaml/values.h"
#include "server/log/log.h"
#include "server/node/server_options.h"
#include "server/process/run.h"
#include "version.h"

namespace esm::server {
namespace {

constexpr int kExitFailure = 1;
constexpr int kExitUsage = 2;

// Half of the cores, since gRPC, the store's writer and RocksDB have threads of their own. Of two
// cores that would leave a third idle in a storm.
int DefaultThreads() {
  cpu_set_t cores;
  if (sched_getaffinity(0, sizeof cores, &cores) != 0) return 1;
  return std::clamp(CPU_COUNT(&cores) / 2, std::min(CPU_COUNT(&cores), 2), 16);
}

template <typename Value>
Value ValueOf(const std::string& flag, absl::StatusOr<Value> parsed) {
  if (!parsed.ok()) throw CLI::ValidationError(flag, std::string(parsed.status().message()));
  return *std::move(parsed);
}

class Flags {
 public:
  Flags() {
    app_.set_version_flag("--version", "esmd " + std::string(kVersion));
    app_.footer(
        "SIGHUP reloads the policies. SIGTERM and SIGINT stop the server.\n\n"
        "Examples:\n"
        "  esmd --policy=policy.yaml --data-dir=state\n"
        "  esmd --policy=policy.yaml --data-dir=state --listen=unix:/tmp/esmd.sock");
    AddServing();
    AddSecurity();
    AddStorage();
    AddPool();
    AddMonitoring();
    AddRecall();
  }

  // Throws CLI::ParseError, also for --help and --version.
  const Options& Parse(int argc, char** argv) {
    app_.parse(argc, argv);
    for (const std::string& text : listen_) {
      options_.access.listen.push_back(ValueOf("--listen", net::ListenAddress::Parse(text)));
    }
    const absl::Status access = CheckAccessOptions(options_.access);
    if (!access.ok()) throw CLI::ValidationError(std::string(access.message()));
    return options_;
  }

  int Exit(const CLI::ParseError& error) const {
    if (error.get_exit_code() == 0) return app_.exit(error);
    LogPlainly(spdlog::level::err, std::string("esmd: ") + error.what());
    return kExitUsage;
  }

 private:
  template <typename Value>
  CLI::Option* Add(const std::string& name, const std::string& value_name, Value& target,
                   const std::string& help) {
    CLI::Option* option = app_.add_option(name, target, help)->type_name(value_name);
    if constexpr (std::is_integral_v<Value>) option->transform(policy::WithoutLeadingZeros);
    return option->check(not_empty_);
  }

  CLI::Option* AddParsed(const std::string& name, const std::string& value_name,
                         const std::function<void(const std::string&)>& parse,
                         const std::string& help) {
    return app_.add_option_function(name, parse, help)->type_name(value_name);
  }

  void Group(const std::string& name) { app_.option_defaults()->group(name); }

  void AddServing() {
    Group("Serving");
    Add("--policy", "FILE", options_.policy, "The policy file, in YAML or JSON")->required();
    Add("--shadow-policy", "FILE", options_.shadow_policy,
        "A second policy to try on live requests. Its answers are counted, and never sent");
    Add("--listen", "ADDRESS", listen_,
        "Where to serve, as HOST:PORT or unix:PATH. May be repeated")
        ->default_str(listen_.front());
    options_.threads = DefaultThreads();
    Add("--threads", "N", options_.threads,
        "Threads that decide. By default half of the cores, and two if there are two or three")
        ->check(CLI::Range(1, 256).description(""));
    Add("--max-pending", "N", options_.max_pending,
        "Requests that a thread holds at once. The excess gets RESOURCE_EXHAUSTED")
        ->check(CLI::Range(1, 1'000'000).description(""))
        ->capture_default_str();
  }

  void AddSecurity() {
    Group("Security");
    AccessOptions& access = options_.access;
    auto* cert = Add("--tls-cert", "FILE", access.tls.cert,
                     "Serve TCP with TLS, using this certificate chain in PEM");
    cert->needs(Add("--tls-key", "FILE", access.tls.key,
                    "The certificate's private key, in unencrypted PEM")
                    ->needs(cert));
    auto* client_ca =
        Add("--tls-client-ca", "FILE", access.tls.client_ca,
            "Admit only clients with a certificate from an authority in this PEM file")
            ->needs(cert);
    Add("--admin-identity", "NAME", access.admin_identities,
        "Open admin calls over TCP only to certificates with this name. May be repeated")
        ->needs(client_ca);
    app_.add_flag("--allow-unauthenticated-clients", access.allow_unauthenticated_clients,
                  "Listen beyond loopback without mutual TLS")
        ->excludes(client_ca);
  }

  void AddStorage() {
    Group("Storage");
    storage::StoreOptions& store = options_.store;
    Add("--data-dir", "DIR", store.directory,
        "Where back-offs are kept. It is made if it is missing")
        ->required();
    const auto set_sync = [&store](const std::string& mode) {
      store.sync = mode == "always" ? storage::Sync::kAlways : storage::Sync::kPeriodic;
    };
    AddParsed("--sync", "MODE", set_sync,
              "Sync the disk within a second (periodic), or before each answer (always)")
        ->check(CLI::IsMember({"periodic", "always"}).description(""))
        ->default_str("periodic");
    const auto set_patience = [&store](const std::string& text) {
      store.patience = ValueOf("--disk-patience", policy::ParseFlagDuration(text));
      if (store.patience == absl::ZeroDuration() || store.patience > absl::Hours(1)) {
        throw CLI::ValidationError("--disk-patience", "must be above zero, and at most 1h");
      }
    };
    AddParsed("--disk-patience", "DURATION", set_patience,
              "How long an answer waits for the disk before that counts as stalled")
        ->default_str(absl::FormatDuration(store.patience));
  }

  void AddPool() {
    Group("Pool");
    storage::PoolOptions& pool = options_.pool;
    auto* servers =
        Add("--pool", "URL", pool.servers,
            "The pool's NATS servers, as nats://HOST:PORT or tls://HOST:PORT, between commas")
            ->delimiter(',');
    servers->needs(Add("--node", "NAME", pool.node,
                       "This node's name, unique in the pool and the same after a restart")
                       ->needs(servers));
    for (CLI::Option* option : {
             Add("--pool-name", "NAME", pool.name,
                 "The NATS stream. Pools with different names can share NATS")
                 ->capture_default_str(),
             Add("--pool-replicas", "N", pool.replicas,
                 "Copies that NATS keeps. By default 3 in a cluster, and otherwise 1"),
             Add("--pool-credentials", "FILE", pool.credentials_file,
                 "A file with USER:PASSWORD, a token, or NATS credentials"),
             Add("--pool-ca", "FILE", pool.ca_file,
                 "Use TLS to NATS, and trust only these authorities"),
             Add("--pool-cert", "FILE", pool.cert_file, "The client certificate for NATS"),
             Add("--pool-key", "FILE", pool.key_file, "That certificate's private key"),
         }) {
      option->needs(servers);
    }
  }

  void AddMonitoring() {
    Group("Monitoring");
    AccessOptions& access = options_.access;
    const auto set_metrics = [&access](const std::string& text) {
      access.metrics_listen = ValueOf("--metrics-listen", net::ListenAddress::Parse(text));
    };
    auto* metrics = AddParsed("--metrics-listen", "HOST:PORT", set_metrics,
                              "Serve Prometheus metrics at /metrics");
    app_.add_flag("--allow-unauthenticated-metrics", access.allow_unauthenticated_metrics,
                  "Let --metrics-listen go beyond loopback, though it has no TLS")
        ->needs(metrics);

    DecisionLogOptions& log = options_.decision_log;
    auto* path = Add("--decision-log", "FILE", log.path,
                     "Write each decision as a line of JSON, to a file or a pipe");
    const auto set_sample = [&log](const std::string& text) {
      log.sample = ValueOf("--decision-log-sample", policy::ParseShare(text));
      if (log.sample == 0) throw CLI::ValidationError("--decision-log-sample", "must be above 0");
    };
    for (CLI::Option* option : {
             AddParsed("--decision-log-sample", "SHARE", set_sample,
                       "The share of subscribers to log. Every node picks the same ones")
                 ->default_str("100%"),
             app_.add_flag("--decision-log-skip-accepts", log.skip_accepts,
                           "Leave out accepts, unless the shadow policy differs"),
             app_.add_flag("--decision-log-unmasked", log.unmasked,
                           "Write real IMSIs and IMEIs in place of pseudonyms"),
             Add("--decision-log-max-size", "SIZE", log.max_file_bytes,
                 "At this size, rename FILE to FILE.1 and start a new one")
                 ->transform(CLI::AsSizeValue(false).description(""))
                 ->transform(policy::WithoutLeadingZeros)
                 ->default_str(std::to_string(log.max_file_bytes >> 20) + "MiB"),
             Add("--decision-log-max-files", "N", log.max_files,
                 "How many files to keep, with the current one")
                 ->capture_default_str(),
         }) {
      option->needs(path);
    }
  }

  void AddRecall() {
    Group("For esmctl why and top");
    recall::Options& recall = options_.recall;
    app_.add_flag("--no-history", recall.no_history,
                  "Keep no history of rejects, and erase the old one");
    Add("--history-subscribers", "N", recall.subscribers,
        "How many subscribers the history holds at least, at about 170 bytes each. A change starts "
        "it anew")
        ->check(CLI::Range(1, 100'000'000).description(""))
        ->capture_default_str();
    const auto set_age = [&recall](const std::string& text) {
      recall.max_age = ValueOf("--history-max-age", policy::ParseDuration(text));
      if (recall.max_age == absl::ZeroDuration()) {
        throw CLI::ValidationError("--history-max-age", "must be above zero; see --no-history");
      }
    };
    AddParsed("--history-max-age", "DURATION", set_age,
              "How long the history keeps a reject after its last repeat")
        ->default_str(absl::FormatDuration(recall.max_age));
    app_.add_flag("--no-top", recall.no_top,
                  "Keep no rankings for esmctl top, and no requests for the preview of a reload");
  }

  CLI::App app_{"Tells an LTE MME how to answer a device's ESM request.", "esmd"};
  // An unset variable in a script must not turn TLS off.
  const CLI::Validator not_empty_{
      [](const std::string& value) { return value.empty() ? "needs a value" : ""; }, ""};
  Options options_;
  std::vector<std::string> listen_ = {std::string(net::kDefaultAddress)};
};

int Main(int argc, char** argv) {
  Flags flags;
  try {
    const absl::Status status = Run(flags.Parse(argc, argv));
    if (status.ok()) return 0;
    LogPlainly(spdlog::level::err, "esmd: " + std::string(status.message()));
    return kExitFailure;
  } catch (const CLI::ParseError& error) {
    return flags.Exit(error);
  }
}

}  // namespace
}  // namespace esm::server

int main(int argc, char** argv) { return esm::server::Main(argc, argv); }
