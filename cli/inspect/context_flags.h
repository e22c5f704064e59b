// The flags of `esmctl decide` for what the MME knows of a subscriber.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "cli/command/command.h"
#include "esm/v1/decision.pb.h"

namespace esm::cli {

class ContextFlags {
 public:
  std::vector<Flag> flags();

  // Sets the subscription and the connections, as far as flags give them.
  absl::Status Fill(v1::DecideRequest& request) const;

 private:
  std::vector<std::string> subscribed_;
  std::string default_apn_;
  std::optional<int64_t> barring_;
  bool mps_priority_ = false;
  std::vector<std::string> connections_;
};

}  // namespace esm::cli
