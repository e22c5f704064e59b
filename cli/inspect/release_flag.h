#pragma once

#include <cstdint>

#include "absl/status/statusor.h"
#include "cli/command/command.h"
#include "policy/gate/inclusion.h"

namespace esm::cli {

class ReleaseFlag {
 public:
  Flag flag() { return {"--release", "N", &number_, "Whose inclusion rules apply: 16, 17 or 18"}; }

  absl::StatusOr<policy::Release> Get() const {
    if (number_ < 16 || number_ > 18) return UsageError("--release: must be 16, 17 or 18");
    return static_cast<policy::Release>(number_);
  }

 private:
  int64_t number_ = 16;
};

}  // namespace esm::cli
