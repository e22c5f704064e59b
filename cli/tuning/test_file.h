// Reads a file of test cases for a policy.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/time/time.h"
#include "cli/tuning/expectation.h"
#include "esm/v1/decision.pb.h"
#include "policy/yaml/diagnostic.h"

namespace esm::cli {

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
