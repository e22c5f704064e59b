#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/functional/function_ref.h"
#include "policy/model/condition.h"

namespace esm::policy {

// Finds the first of many conditions that matches without trying them all. Each condition is filed
// under the values of one of its keys, the one that the fewest others share; a request then tries
// only those filed under its own values, and those that could not be filed.
class ConditionIndex {
 public:
  ConditionIndex() = default;
  explicit ConditionIndex(std::span<const Condition* const> conditions);

  // The lowest position for which `matches` is true. It is asked about every position whose
  // condition could match `facts` and win, and perhaps some others.
  std::optional<size_t> FindFirst(const Facts& facts,
                                  absl::FunctionRef<bool(size_t)> matches) const;

  enum class Field : uint8_t {
    kImsi,
    kImei,
    kImeiTac,
    kServingPlmn,
    kTrackingArea,
    kApn,
    kApnStart,
    kApnEnd,
  };

  // One look-up: a field, and how many of its digits or characters count.
  struct Probe {
    Field field;
    uint8_t size;

    bool operator==(const Probe&) const = default;
  };

 private:
  std::vector<Probe> probes_;
  // Ascending positions, by the hash of a field and a value.
  absl::flat_hash_map<uint64_t, std::vector<uint32_t>> filed_;
  std::vector<uint32_t> unfiled_;
};

}  // namespace esm::policy
