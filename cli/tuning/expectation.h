// What a test case says about an answer.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "esm/v1/decision.pb.h"
#include "policy/model/capacity.h"
#include "policy/yaml/diagnostic.h"
#include "policy/yaml/yaml.h"

namespace esm::cli {

// One key of an `expect`.
struct Expectation {
  std::string key;
  policy::Place place;
  // In the one spelling that an answer is given in too.
  std::string value;
  // For a timer, which may then be any in this range.
  std::optional<policy::DurationRange> range;
};

std::vector<Expectation> ReadExpectations(const policy::Node& expect, policy::Report& report);

struct Observed {
  const v1::DecideResponse& answer;
  // From the soonest to the latest that a UE sends the request again. Empty unless it was refused.
  std::optional<policy::DurationRange> back_after;
};

// What was expected and what came. Empty if the answer is as expected.
std::optional<std::string> Mismatch(const Expectation& expected, const Observed& observed);

}  // namespace esm::cli
