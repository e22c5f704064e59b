// Divides each capacity among the nodes by their recent demand.
#pragma once

#include <map>
#include <span>
#include <string>

#include "absl/time/time.h"
#include "policy/pacing/congestion.h"

namespace esm::storage {

// One node's demand for each capacity, by name, as a multiple of that capacity.
using Loads = std::map<std::string, double>;

// Whether the others should hear of the change at once.
bool DifferMuch(const Loads& before, const Loads& after);

// For one thread at a time.
class Shares {
 public:
  // Until the first division, this node is taken for one of `nodes` equals.
  Shares(policy::Congestion& congestion, size_t nodes);

  Loads Measure(absl::Time now) const;
  // Nodes that divide the same loads come to shares that add up to one. `all` includes `own`.
  void Divide(const Loads& own, std::span<const Loads* const> all);

 private:
  policy::Congestion& congestion_;
  double even_share_;
  std::map<std::string, double> shares_;
};

}  // namespace esm::storage
