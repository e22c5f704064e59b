// Runs seeded storms through the real decision, and prints the worst of each family. Fails if a
// storm breaks a bound that docs/congestion.md promises. Arguments keep only the families whose
// names contain one of them.
#include <algorithm>
#include <cstdint>
#include <functional>
#include <iostream>
#include <limits>
#include <string>
#include <vector>

#include "absl/strings/str_format.h"
#include "tests/cli/simulate/trials.h"

namespace esm::cli {
namespace {

struct Family {
  std::string name;
  int storms;
  std::function<Trial(uint64_t seed)> draw;
  Bounds bounds;
  // Otherwise a storm beyond the bounds is only reported.
  bool promised = true;
  double mean_rejects = std::numeric_limits<double>::infinity();
};

Trial With(Trial trial, const std::string& keys) {
  trial.keys += ", " + keys;
  return trial;
}

void AddStated(std::vector<Family>& families) {
  families.push_back({"Random", 200, [](uint64_t seed) { return DrawTrial(seed); }, {}, true, 1.6});
  for (const Shape shape : {Shape::kRising, Shape::kFalling, Shape::kWaves}) {
    const auto draw = [shape](uint64_t seed) {
      Trial trial = DrawTrial(seed);
      trial.storm.shape = shape;
      return trial;
    };
    families.push_back(
        {"Shape " + std::string(kShapeNames[static_cast<size_t>(shape)]), 20, draw, {}, false});
  }
  families.push_back({"EMM #22", 20, [](uint64_t seed) {
                        Trial trial = With(DrawTrial(seed), "paced_timer: t3346");
                        trial.storm.attach = true;
                        return trial;
                      }});
  families.push_back(
      {"Million", 1, [](uint64_t) { return AttachTrial(1'000'000, 60, 200); }, {.rejects = 3}});
  for (const int slack : {0, 30, 300, 1200}) {
    const auto draw = [slack](uint64_t) {
      return With(AttachTrial(100'000, 60, 100), absl::StrFormat("slack: %ds", slack));
    };
    families.push_back({absl::StrFormat("Slack %d s", slack),
                        1,
                        draw,
                        {.seconds = 30.0 + slack, .rejects = slack == 1200 ? 1.05 : 2}});
  }
}

void AddAdaptive(std::vector<Family>& families) {
  struct Kind {
    const char* name;
    double ceiling;
    double outage;
  };
  for (const Kind kind : {Kind{"ceiling 5x", 5, 0}, {"no ceiling", 0, 0}, {"outage", 0, 600}}) {
    const auto adaptive = [kind](const Trial& trial) {
      return Adaptive(trial, kind.ceiling, kind.outage);
    };
    const Bounds bounds = AdaptiveBounds(kind.outage > 0);
    const std::string name = std::string("Adaptive, ") + kind.name;
    families.push_back(
        {name, 1, [=](uint64_t) { return adaptive(AttachTrial(20'000, 60, 100)); }, bounds});
    families.push_back({name + ", random", 40,
                        [=](uint64_t seed) { return adaptive(DrawTrial(seed)); }, bounds, false});
  }
}

// Prints the family's row, and says whether it keeps its promise.
bool Measure(const Family& family) {
  int within = 0;
  double lateness = -std::numeric_limits<double>::infinity();
  double ratio = 0;
  double most_rejects = 0;
  double peak = 0;
  double requests = 0;
  Cohort all;
  for (int seed = 1; seed <= family.storms; ++seed) {
    const Trial trial = family.draw(seed);
    const StormResult result = RunTrial(trial);
    if (const std::string broken = family.bounds.Broken(result); broken.empty()) {
      ++within;
    } else {
      std::cerr << family.name << ", " << Describe(trial) << ": " << broken << '\n';
    }
    if (family.bounds.Lateness(result) > lateness) {
      lateness = family.bounds.Lateness(result);
      ratio = result.drain_time.value_or(0) / result.least_time;
    }
    most_rejects = std::max(most_rejects, result.all.RejectsPerDevice());
    peak = std::max(peak, result.peak_ratio);
    requests = std::max(requests, result.all.GatewayRequestsPerDevice());
    all.devices += result.all.devices;
    all.rejects += result.all.rejects;
  }
  std::cout << absl::StrFormat("| %s | %d of %d | %.0f s, at %.2f | %.2f | %.2f | %.2f | %.2f |\n",
                               family.name, within, family.storms, -lateness, ratio, most_rejects,
                               all.RejectsPerDevice(), peak, requests)
            << std::flush;
  return !family.promised ||
         (within == family.storms && all.RejectsPerDevice() <= family.mean_rejects);
}

int Run(const std::vector<std::string>& wanted) {
  std::vector<Family> families;
  AddStated(families);
  AddAdaptive(families);
  std::erase_if(families, [&](const Family& family) {
    return !wanted.empty() && std::ranges::none_of(wanted, [&](const std::string& word) {
      return family.name.find(word) != std::string::npos;
    });
  });
  if (families.empty()) {
    std::cerr << "no family of storms has such a name; try Random, Slack or Adaptive\n";
    return 2;
  }
  std::cout << "| Storms | Within the bounds | Least time to spare, and drain / least | "
               "Most rejects a device | Over all devices | Busiest 5 s | Gateway requests |\n"
               "|---|---|---|---|---|---|---|\n";
  bool kept = true;
  for (const Family& family : families) kept &= Measure(family);
  return kept ? 0 : 1;
}

}  // namespace
}  // namespace esm::cli

int main(int argc, char** argv) { return esm::cli::Run({argv + 1, argv + argc}); }
