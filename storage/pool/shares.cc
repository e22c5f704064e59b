#include "storage/pool/shares.h"

#include <algorithm>
#include <cmath>

namespace esm::storage {
namespace {

// Devices that hold a place count as demand spread over this time. They keep a node's share up
// between the waves of a storm, and make the nodes' queues drain together.
constexpr double kWaitingSeconds = 30;
// So much is split evenly, or a quiet node would book its first devices days ahead.
constexpr double kEvenPart = 0.03;

double Lookup(const std::map<std::string, double>& values, const std::string& name,
              double absent = 0) {
  const auto found = values.find(name);
  return found == values.end() ? absent : found->second;
}

// While there is room, a node gets what it uses and an even part of the rest.
double ShareOf(double own, double total, double even_share) {
  const double by_demand = total < 1 ? own + (1 - total) * even_share : own / total;
  return std::min(1.0, (1 - kEvenPart) * by_demand + kEvenPart * even_share);
}

}  // namespace

bool DifferMuch(const Loads& before, const Loads& after) {
  return std::ranges::any_of(after, [&](const auto& load) {
    const double old = Lookup(before, load.first);
    return std::abs(load.second - old) > 0.02 * std::max(1.0, old);
  });
}

Shares::Shares(policy::Congestion& congestion, size_t nodes)
    : congestion_(congestion), even_share_(1.0 / static_cast<double>(nodes)) {
  congestion_.SetDefaultShare(even_share_);
}

Loads Shares::Measure(absl::Time now) const {
  Loads loads;
  for (const policy::CapacityUsage& usage : congestion_.UsageOfMet(now)) {
    const double capacity = usage.per_second / Lookup(shares_, usage.name, even_share_);
    const double demand =
        usage.offered_per_second + static_cast<double>(usage.waiting) / kWaitingSeconds;
    // With no ceiling there is nothing to divide: each node learns its own part.
    if (demand > 0 && capacity > 0) loads[usage.name] = demand / capacity;
  }
  return loads;
}

void Shares::Divide(const Loads& own, std::span<const Loads* const> all) {
  even_share_ = 1.0 / static_cast<double>(all.size());
  congestion_.SetDefaultShare(even_share_);
  Loads totals;
  for (const Loads* loads : all) {
    for (const auto& [name, load] : *loads) {
      totals[name] += load;
      shares_.try_emplace(name);
    }
  }
  for (auto& [name, share] : shares_) {
    share = ShareOf(Lookup(own, name), Lookup(totals, name), even_share_);
    congestion_.SetShare(name, share);
  }
}

}  // namespace esm::storage
