// Google Benchmark for the stages of a decision. Run it from the project's root.
#include <benchmark/benchmark.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <random>
#include <sstream>
#include <stdexcept>

#include "absl/strings/str_format.h"
#include "absl/time/clock.h"
#include "policy/decision/decide.h"
#include "policy/file/load.h"
#include "storage/store/store.h"
#include "tests/bench/traffic.h"

namespace esm::bench {
namespace {

constexpr char kPolicyPath[] = "tests/bench/policy.yaml";
constexpr int kManyRules = 10'000;
constexpr uint64_t kListedImsis = 1'000'000;
// The listed IMSIs lie among those of the traffic, which never reaches them.
constexpr uint64_t kFirstListedDevice = 900'000'000;

class TempDir {
 public:
  TempDir() {
    if (mkdtemp(path_.data()) == nullptr) throw std::runtime_error("cannot create " + path_);
  }
  ~TempDir() { std::filesystem::remove_all(path_); }
  const std::string& path() const { return path_; }

 private:
  std::string path_ = std::filesystem::temp_directory_path() / "esmd-bench-XXXXXX";
};

std::string ReadPolicyText() {
  std::ostringstream text;
  if (!(text << std::ifstream(kPolicyPath).rdbuf())) {
    throw std::runtime_error(absl::StrFormat("cannot read %s", kPolicyPath));
  }
  return text.str();
}

std::shared_ptr<const policy::Policy> Load(const std::string& text) {
  const policy::LoadedPolicy loaded = policy::ParsePolicy(text);
  if (loaded.policy == nullptr) throw std::runtime_error(loaded.diagnostics.front().ToString());
  return loaded.policy;
}

const policy::Policy& FewRules() {
  static const auto policy = Load(ReadPolicyText());
  return *policy;
}

// Of the kinds that operators have by the thousand. None matches the traffic.
std::string NumberedCondition(int number) {
  switch (number % 5) {
    case 0: return absl::StrFormat("imsi_prefix: ['001012%04d']", number);
    case 1: return absl::StrFormat("imei_tac: ['8600%04d']", number);
    case 2: return absl::StrFormat("apn: internet, tracking_area: [%d]", 10'000 + number);
    case 3: return absl::StrFormat("apn: customer%d.example, roaming: true", number);
    default:
      return absl::StrFormat("imsi_range: ['001013%04d00000-001013%04d49999']", number, number);
  }
}

// The same policy with the list and the other rules ahead of its own ten.
std::shared_ptr<const policy::Policy> LoadManyRules() {
  const TempDir directory;
  const std::string list_path = directory.path() + "/imsis.txt";
  std::ofstream list(list_path);
  for (uint64_t i = 0; i < kListedImsis; ++i) list << ImsiOf(kFirstListedDevice + i) << '\n';
  list.close();

  std::string rules = "  - {name: listed, when: {imsi: $listed}, reject: 8}\n";
  for (size_t i = FewRules().rules.entries().size() + 1; i < kManyRules; ++i) {
    rules += absl::StrFormat("  - {name: r%d, when: {%s}, reject: 33}\n", i, NumberedCondition(i));
  }
  constexpr std::string_view kRulesKey = "\nrules:\n";
  std::string text = ReadPolicyText();
  text.insert(text.find(kRulesKey) + kRulesKey.size(), rules);
  return Load(text + absl::StrFormat("lists: {listed: {file: '%s'}}\n", list_path));
}

const policy::Policy& ManyRules() {
  static const auto policy = LoadManyRules();
  return *policy;
}

// Decides as a server does that holds no record, and counts the verdicts.
class Decider {
 public:
  explicit Decider(const policy::Policy& policy) : policy_(policy) {}

  const v1::DecideResponse& Decide(const policy::Request& request) {
    response_.Clear();
    policy::Decide(request, policy_, {.congestion = &congestion_}, {now_, random_()}, response_);
    rejects_ += response_.verdict() == v1::VERDICT_REJECT;
    return response_;
  }

  void CheckRejects(benchmark::State& state) const {
    if (rejects_ != (state.iterations() + 9) / 10) state.SkipWithError("not one reject in ten");
  }

 private:
  const policy::Policy& policy_;
  const absl::Time now_ = absl::Now();
  policy::Congestion congestion_;
  std::mt19937_64 random_;
  v1::DecideResponse response_;
  int64_t rejects_ = 0;
};

void DecodeNas(benchmark::State& state) {
  const std::string pdu = RequestOf(Kind::kPhone).nas_pdu();
  for (auto _ : state) benchmark::DoNotOptimize(nas::ReadUplink(pdu));
}
BENCHMARK(DecodeNas);

void DecodeRequest(benchmark::State& state) {
  const std::string bytes = Serialized(Kind::kPhone);
  v1::DecideRequest request;
  for (auto _ : state) {
    benchmark::DoNotOptimize(request.ParseFromString(bytes));
    benchmark::DoNotOptimize(policy::ReadRequest(request).value());
  }
}
BENCHMARK(DecodeRequest);

// Each request has a new IMSI, so that the long list is not in the CPU's cache.
void Decide(benchmark::State& state, const policy::Policy& (*policy)()) {
  const Traffic traffic;
  v1::DecideRequest phone = RequestOf(Kind::kPhone);
  v1::DecideRequest meter = RequestOf(Kind::kMeter);
  Decider decider(policy());
  uint64_t position = 0;
  for (auto _ : state) {
    v1::DecideRequest& request = traffic.KindAt(position) == Kind::kMeter ? meter : phone;
    WriteImsi(traffic.DeviceAt(position++), request.mutable_imsi()->data());
    decider.Decide(policy::ReadRequest(request).value());
  }
  decider.CheckRejects(state);
}
BENCHMARK_CAPTURE(Decide, FewRules, FewRules);
BENCHMARK_CAPTURE(Decide, ManyRules, ManyRules);

// From the bytes of a DecideRequest to those of its DecideResponse.
void DecodeDecideEncode(benchmark::State& state) {
  Encoder requests({}, Serialized);
  Decider decider(FewRules());
  v1::DecideRequest request;
  std::string answer;
  uint64_t position = 0;
  for (auto _ : state) {
    const std::string_view bytes = requests.At(position++);
    benchmark::DoNotOptimize(request.ParseFromArray(bytes.data(), bytes.size()));
    benchmark::DoNotOptimize(
        decider.Decide(policy::ReadRequest(request).value()).SerializeToString(&answer));
  }
  decider.CheckRejects(state);
}
BENCHMARK(DecodeDecideEncode);

class MeterStore {
 public:
  void Add(uint64_t device) {
    const absl::Time deadline = now_ + absl::Hours(1);
    const policy::Record record{.deadline = deadline, .length = absl::Hours(1), .expiry = deadline};
    store_->Apply({Imsi(device), std::string(ApnOf(Kind::kMeter)), record}, now_);
  }
  bool Has(uint64_t device) const {
    return store_->Find(Imsi(device), ApnOf(Kind::kMeter), now_).has_value();
  }
  void Commit() { store_->Commit(); }

 private:
  static nas::Digits Imsi(uint64_t device) { return nas::ParseImsi(ImsiOf(device)).value(); }

  const absl::Time now_ = absl::Now();
  const TempDir directory_;
  const std::unique_ptr<storage::Store> store_ =
      storage::Store::Open({.directory = directory_.path() + "/state"}).value();
};

// Of new records, with a commit after each batch. The CPU time includes the store's threads.
void Store(benchmark::State& state) {
  const int64_t batch = state.range(0);
  MeterStore store;
  uint64_t device = 0;
  while (state.KeepRunningBatch(batch)) {
    for (int64_t i = 0; i < batch; ++i) store.Add(device++);
    store.Commit();
  }
}
BENCHMARK(Store)->ArgName("batch")->Arg(1)->Arg(64)->MeasureProcessCPUTime()->UseRealTime();

void Find(benchmark::State& state) {
  const Traffic traffic{.devices = static_cast<uint64_t>(state.range(0))};
  MeterStore store;
  for (uint64_t device = 0; device < traffic.devices; ++device) {
    store.Add(device);
    if (device % 1024 == 0) store.Commit();
  }
  uint64_t position = 0;
  for (auto _ : state) {
    if (store.Has(traffic.DeviceAt(position++))) continue;
    state.SkipWithError("a record is missing");
    break;
  }
}
BENCHMARK(Find)->ArgName("records")->Arg(1'000)->Arg(1'000'000)->Iterations(2'000'000);

}  // namespace
}  // namespace esm::bench

BENCHMARK_MAIN();
