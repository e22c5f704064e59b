// Reads a file of test cases for a policy.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/time/time.h"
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

struct TestStep {
  policy::Place place;
  absl::Duration wait;
  // Empty: the request before it. Its IMSI is empty if the file gives none.
  std::optional<v1::DecideRequest> request;
  int devices = 1;
  std::vector<Expectation> expectations;
};

struct TestCase {
  std::string name;
  absl::Time start;
  // The first has a request.
  std::vector<TestStep> steps;
};

struct TestFile {
  // Empty if the file names none.
  std::string policy_path;
  std::vector<TestCase> cases;
};

// Reads `report.file()`. Empty after an error.
std::optional<TestFile> ReadTestFile(policy::Report& report);

}  // namespace esm::cli
