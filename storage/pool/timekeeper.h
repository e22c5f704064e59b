// Works out the pool's time from the clocks of its nodes.
#pragma once

#include <map>
#include <optional>
#include <string>

#include "absl/time/time.h"
#include "storage/runtime/clock.h"

namespace esm::storage {

// For one thread at a time.
class Timekeeper {
 public:
  explicit Timekeeper(Clock& clock) : clock_(clock) {}

  // A peer's clock, from a message that was sent a moment ago.
  void Note(const std::string& node, absl::Time reading);
  // Sets the pool's time. The clock of NATS only settles a tie.
  void Vote(absl::Time local, std::optional<absl::Time> nats);

  // How far ahead of the pool's time the fastest clock is that still counts as right.
  absl::Duration lead() const { return lead_; }

 private:
  struct Reading {
    absl::Time time;
    absl::Duration taken;
  };

  Clock& clock_;
  std::map<std::string, Reading> readings_;
  // Two clocks have shown the pool's time. Until then it is a guess, which any vote may change.
  bool agreed_ = false;
  absl::Duration lead_;
};

}  // namespace esm::storage
