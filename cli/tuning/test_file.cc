#include "cli/tuning/test_file.h"

#include <utility>

#include "cli/inspect/written_request.h"
#include "esm/v1/policy_test.pb.h"
#include "policy/yaml/schema.h"
#include "policy/yaml/text.h"
#include "policy/yaml/values.h"
#include "policy/yaml/yaml.h"

namespace esm::cli {
namespace {

using policy::Node;
using policy::Read;
using policy::Report;

// In one file, so that a slip cannot make a run endless.
constexpr int kMostRequests = 1'000'000;

TestStep ReadStep(const Node& entry, Report& report) {
  TestStep step = {
      .place = entry.place,
      .wait = Read(entry.Find("wait"), policy::ParseDuration, report).value_or(absl::Duration()),
      .devices = policy::ReadBetween(entry.Find("devices"), 1, kMostRequests, "a number of devices",
                                     report)
                     .value_or(1),
  };
  if (const Node* send = entry.Find("send")) {
    step.place = send->place;
    step.request = ReadWrittenRequest(*send, report);
    if (!step.request->has_nas_pdu() && !step.request->has_request()) {
      *step.request->mutable_request() = DefaultMessage();
    }
  }
  if (const Node* expect = entry.Find("expect")) {
    step.expectations = ReadExpectations(*expect, report);
  }
  return step;
}

TestCase ReadCase(const Node& entry, Report& report) {
  const absl::Time monday_noon =
      absl::FromCivil(absl::CivilHour(2030, 1, 7, 12), absl::UTCTimeZone());
  TestCase test = {.start =
                       Read(entry.Find("at"), policy::ParseUtcTime, report).value_or(monday_noon)};
  if (const Node* name = entry.Find("name")) test.name = name->text;
  test.steps.push_back(ReadStep(entry, report));
  for (const Node& step : entry.Each("then")) {
    // It would look like a pause, and yet send the request again.
    if (!step.Has("send") && !step.Has("expect")) {
      report.Error(step.place, "a step needs \"send\" or \"expect\"; \"wait\" goes beside them");
    }
    test.steps.push_back(ReadStep(step, report));
  }
  const Node& last = entry.Each("then").empty() ? entry : entry.Each("then").back();
  if (!last.Has("expect")) report.Error(last.place, "a case must end with an \"expect\"");
  return test;
}

}  // namespace

std::optional<TestFile> ReadTestFile(Report& report) {
  const absl::StatusOr<std::string> bytes = policy::ReadBytes(report.file());
  if (!bytes.ok()) {
    report.Error({}, std::string(bytes.status().message()));
    return std::nullopt;
  }
  std::optional<Node> root = policy::ParseYaml(*bytes, report);
  if (root && root->Has("apns") && !root->Has("cases")) {
    report.Error(root->place, "this is a policy and not a file of test cases; use `esmctl check`");
    return std::nullopt;
  }
  if (!root || !policy::Conform(*root, *v1::PolicyTestFile::descriptor(), report)) {
    return std::nullopt;
  }
  TestFile file;
  if (const Node* path = root->Find("policy")) {
    file.policy_path = policy::PathFrom(report.file(), path->text);
  }
  int64_t requests = 0;
  for (const Node& entry : policy::ReadNonEmpty(*root, "cases", report)) {
    for (const TestStep& step : file.cases.emplace_back(ReadCase(entry, report)).steps) {
      requests += step.devices;
    }
  }
  if (requests > kMostRequests) {
    report.Error({}, "over the limit of %d requests in a file", kMostRequests);
  }
  return report.failed() ? std::nullopt : std::optional(std::move(file));
}

}  // namespace esm::cli
