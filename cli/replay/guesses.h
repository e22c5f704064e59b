// Tells when an answer would rest on something that the input does not show.
#pragma once

#include <string_view>

#include "cli/capture/exchange.h"
#include "policy/model/policy.h"

namespace esm::cli {

class Guesses {
 public:
  // `policy` must outlive this.
  explicit Guesses(const policy::Policy& policy);

  // Why `answer`, which the policy gave, is only a guess. Static text, and empty if it is not.
  std::string_view WhyUnknown(const Gaps& gaps, const v1::DecideResponse& answer) const;

 private:
  const policy::Policy& policy_;
  // The gaps that its conditions look into.
  Gaps matter_;
  bool whole_imeis_matter_ = false;
};

}  // namespace esm::cli
