#include "cli/tuning/test_file.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_format.h"
#include "cli/inspect/pasted_hex.h"
#include "esm/v1/policy_test.pb.h"
#include "policy/api_values.h"
#include "policy/file/schema.h"
#include "policy/file/text.h"
#include "policy/file/values.h"
#include "policy/file/yaml.h"

namespace esm::cli {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;
using policy::Node;
using policy::Read;
using policy::Report;

// In one file, so that a slip cannot make a run endless.
constexpr int kMostRequests = 1'000'000;

void Fill(const Node& map, Message& message, Report& report);

void FillMessage(const Node& node, const FieldDescriptor& field, Message& child, Report& report) {
  if (policy::HasKeys(field)) return Fill(node, child, report);
  policy::SetSeconds(Read(&node, policy::ParseDuration, report).value_or(absl::ZeroDuration()),
                     static_cast<google::protobuf::Duration&>(child));
}

// Covers the kinds of field that a DecideRequest has.
void FillField(const Node& node, const FieldDescriptor& field, Message& message, Report& report) {
  const google::protobuf::Reflection& fields = *message.GetReflection();
  const bool list = field.is_repeated();
  const auto number = static_cast<int>(node.number);
  switch (field.type()) {
    case FieldDescriptor::TYPE_MESSAGE:
      return FillMessage(
          node, field,
          list ? *fields.AddMessage(&message, &field) : *fields.MutableMessage(&message, &field),
          report);
    case FieldDescriptor::TYPE_UINT32:
      return list ? fields.AddUInt32(&message, &field, node.number)
                  : fields.SetUInt32(&message, &field, node.number);
    case FieldDescriptor::TYPE_ENUM:
      return list ? fields.AddEnumValue(&message, &field, number)
                  : fields.SetEnumValue(&message, &field, number);
    case FieldDescriptor::TYPE_BOOL: return fields.SetBool(&message, &field, number != 0);
    case FieldDescriptor::TYPE_STRING: return fields.SetString(&message, &field, node.text);
    case FieldDescriptor::TYPE_BYTES:
      return fields.SetString(&message, &field, Read(&node, ParsePastedHex, report).value_or(""));
    default: report.Error(node.place, "a test file cannot set this field");
  }
}

void Fill(const Node& map, Message& message, Report& report) {
  for (const Node& key : map.children) {
    if (key.value().kind == Node::Kind::kFaulty) continue;
    const FieldDescriptor& field = *message.GetDescriptor()->FindFieldByName(key.text);
    if (const auto* oneof = field.real_containing_oneof()) {
      if (const auto* other = message.GetReflection()->GetOneofFieldDescriptor(message, oneof)) {
        report.Error(key.place,
                     absl::StrFormat("give either \"%s\" or \"%s\"", other->name(), field.name()));
      }
    }
    for (const Node& item : field.is_repeated() ? map.Each(key.text) : std::span(&key.value(), 1)) {
      FillField(item, field, message, report);
    }
  }
}

v1::DecideRequest ReadSend(const Node& send, Report& report) {
  v1::DecideRequest request;
  Fill(send, request, report);
  if (request.has_nas_pdu()) return request;
  v1::EsmRequest& typed = *request.mutable_request();
  if (typed.procedure() == v1::PROCEDURE_UNSPECIFIED) {
    typed.set_procedure(v1::PROCEDURE_PDN_CONNECTIVITY);
  }
  if (typed.pdn_type() == v1::PDN_TYPE_UNSPECIFIED) typed.set_pdn_type(v1::PDN_TYPE_IPV4V6);
  const Node* given = send.Find("request");
  if (given == nullptr || !given->Has("pti")) typed.set_pti(1);
  return request;
}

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
    step.request = ReadSend(*send, report);
  }
  if (const Node* expect = entry.Find("expect")) {
    step.expectations = ReadExpectations(*expect, report);
  }
  return step;
}

TestCase ReadCase(const Node& entry, Report& report) {
  const auto in_utc = [](std::string_view text) {
    return policy::ParseDateTime(text, absl::UTCTimeZone());
  };
  const absl::Time monday_noon =
      absl::FromCivil(absl::CivilHour(2030, 1, 7, 12), absl::UTCTimeZone());
  TestCase test = {.start = Read(entry.Find("at"), in_utc, report).value_or(monday_noon)};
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
    report.Error(root->place, "this is no file of cases but a policy, which `esmctl check` checks");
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
    report.Error({}, absl::StrFormat("over the limit of %d requests in a file", kMostRequests));
  }
  return report.failed() ? std::nullopt : std::optional(std::move(file));
}

}  // namespace esm::cli
