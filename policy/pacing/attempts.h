#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "policy/pacing/tick.h"

namespace esm::policy {

// The latest admissions to adaptive APNs, so that a failure can be traced to its request. The table
// is of fixed size, and forgets a device when another needs its entry.
class Attempts {
 public:
  struct Failure {
    // Since the admission. Empty if that is forgotten, or was another node's.
    std::optional<Ticks> age;
    // Those of this device just before it.
    int earlier_failures = 0;
  };

  // `returning`: the device comes from a timer of ours, and so its failures are in a row.
  void NoteAdmitted(uint64_t device, Ticks now, bool returning) {
    Entry& entry = EntryFor(device);
    entry = {device, now, returning && entry.device == device ? entry.failures : 0};
  }

  Failure NoteFailed(uint64_t device, Ticks now) {
    Entry& entry = EntryFor(device);
    if (entry.device != device || entry.admitted > now) return {};
    return {now - entry.admitted, entry.failures++};
  }

 private:
  struct Entry {
    uint64_t device = 0;
    Ticks admitted = 0;
    int failures = 0;
  };

  static constexpr int kIndexBits = 16;

  Entry& EntryFor(uint64_t device) {
    entries_.resize(1 << kIndexBits);
    // Fibonacci hashing: the same in every process, so that a simulation repeats.
    return entries_[device * 0x9E3779B97F4A7C15 >> (64 - kIndexBits)];
  }

  std::vector<Entry> entries_;
};

}  // namespace esm::policy
