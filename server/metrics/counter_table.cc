#include "server/metrics/counter_table.h"

#include <algorithm>
#include <utility>
#include <vector>

namespace esm::server {

Counter& CounterTable::FindOrInsert(const Labels& labels) {
  if (Counter* counter = Find(labels)) return *counter;
  auto cell = std::make_unique<Cell>();
  Labels key;
  std::copy(labels.begin(), labels.end(), cell->labels.begin());
  std::copy(cell->labels.begin(), cell->labels.end(), key.begin());
  const std::lock_guard lock(mutex_);
  return cells_.emplace(key, std::move(cell)).first->second->counter;
}

void CounterTable::AddTo(CounterFamily& family) const {
  // Cells never move or go, so the owner need wait only while they are listed.
  std::vector<const Cell*> cells;
  {
    const std::lock_guard lock(mutex_);
    cells.reserve(cells_.size());
    for (const auto& [key, cell] : cells_) cells.push_back(cell.get());
  }
  for (const Cell* cell : cells) {
    const std::vector<std::string> labels(cell->labels.begin(),
                                          cell->labels.begin() + family.label_names.size());
    family.series[labels] += cell->counter.value();
  }
}

}  // namespace esm::server
