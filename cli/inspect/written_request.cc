#include "cli/inspect/written_request.h"

#include <algorithm>
#include <array>
#include <optional>
#include <span>
#include <string_view>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/str_format.h"
#include "cli/inspect/pasted_hex.h"
#include "google/protobuf/struct.pb.h"
#include "google/protobuf/util/json_util.h"
#include "policy/api/values.h"
#include "policy/yaml/schema.h"
#include "policy/yaml/values.h"

namespace esm::cli {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;
using policy::Node;
using policy::Read;
using policy::Report;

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
    default: report.Error(node.place, "this field cannot be set");
  }
}

void Fill(const Node& map, Message& message, Report& report) {
  for (const Node& key : map.children) {
    if (key.value().kind == Node::Kind::kFaulty) continue;
    const FieldDescriptor& field = *message.GetDescriptor()->FindFieldByName(key.text);
    if (const auto* oneof = field.real_containing_oneof()) {
      if (const auto* other = message.GetReflection()->GetOneofFieldDescriptor(message, oneof)) {
        report.Error(key.place, "give either \"%s\" or \"%s\"", other->name(), field.name());
      }
    }
    for (const Node& item : field.is_repeated() ? map.Each(key.text) : std::span(&key.value(), 1)) {
      FillField(item, field, message, report);
    }
  }
}

// A PTI of zero may be meant, to see what it earns.
void Complete(bool has_pti, v1::DecideRequest& request) {
  Respell(request);
  if (!request.has_request()) return;
  v1::EsmRequest message = DefaultMessage();
  if (has_pti) message.clear_pti();
  message.MergeFrom(request.request());
  *request.mutable_request() = message;
}

// No NAS message has base64 that starts with a digit, and no TFT one that is all hex.
absl::Status HexToBase64(google::protobuf::Struct& object) {
  constexpr auto kBytesFields = std::to_array<std::string_view>(
      {"nas_pdu", "nasPdu", "esm_information_response", "esmInformationResponse",
       "traffic_flow_aggregate", "trafficFlowAggregate"});
  absl::Status status;
  for (auto& [key, value] : *object.mutable_fields()) {
    if (value.has_struct_value()) status.Update(HexToBase64(*value.mutable_struct_value()));
    if (std::ranges::find(kBytesFields, key) == kBytesFields.end()) continue;
    const absl::StatusOr<std::string> bytes = ParsePastedHex(value.string_value());
    if (bytes.ok()) {
      value.set_string_value(absl::Base64Escape(*bytes));
    } else if (!key.starts_with("traffic") && absl::ascii_isdigit(value.string_value()[0])) {
      return absl::InvalidArgumentError(absl::StrFormat("%s: %s", key, bytes.status().message()));
    }
  }
  return status;
}

// Empty if it is not in the mapping.
absl::StatusOr<std::optional<v1::DecideRequest>> ParseApiJson(const std::string& json) {
  namespace util = google::protobuf::util;
  google::protobuf::Struct object;
  if (!util::JsonStringToMessage(json, &object).ok()) return std::nullopt;
  if (absl::Status hex = HexToBase64(object); !hex.ok()) return hex;
  std::string standard_json;
  v1::DecideRequest request;
  if (!util::MessageToJsonString(object, &standard_json).ok() ||
      !util::JsonStringToMessage(standard_json, &request).ok()) {
    return std::nullopt;
  }
  const auto& typed = (*object.mutable_fields())["request"].struct_value().fields();
  Complete(typed.contains("pti") && !typed.at("pti").has_null_value(), request);
  return request;
}

}  // namespace

v1::DecideRequest ReadWrittenRequest(const Node& map, Report& report) {
  v1::DecideRequest request;
  Fill(map, request, report);
  const Node* message = map.Find("request");
  Complete(message != nullptr && message->Has("pti"), request);
  return request;
}

absl::StatusOr<v1::DecideRequest> ParseRequestLine(const std::string& line) {
  const absl::StatusOr<std::optional<v1::DecideRequest>> of_api = ParseApiJson(line);
  if (!of_api.ok()) return of_api.status();
  if (*of_api) return **of_api;

  Report report("");
  std::optional<Node> root = policy::ParseYaml(line, report);
  if (root && root->kind != Node::Kind::kMap) {
    return absl::InvalidArgumentError(R"(it is not a request, as {"request": {"apn": "ims"}} is)");
  }
  if (root && policy::Conform(*root, *v1::DecideRequest::descriptor(), report)) {
    v1::DecideRequest request = ReadWrittenRequest(*root, report);
    if (!report.failed()) return request;
  }
  for (const policy::Diagnostic& fault : report.Sorted()) {
    if (fault.severity != policy::Diagnostic::Severity::kError) continue;
    return absl::InvalidArgumentError(
        absl::StrFormat("column %d: %s", fault.column, fault.message));
  }
  return absl::InvalidArgumentError("it is not a request");
}

v1::EsmRequest DefaultMessage() {
  v1::EsmRequest message;
  message.set_procedure(v1::PROCEDURE_PDN_CONNECTIVITY);
  message.set_pti(1);
  message.set_pdn_type(v1::PDN_TYPE_IPV4V6);
  return message;
}

void Respell(v1::DecideRequest& request) {
  if (const auto imsi = policy::ParseWholeImsi(request.imsi()); imsi.ok()) {
    request.set_imsi(imsi->ToString());
  }
  if (const auto plmn = policy::ParseMccMnc(request.access().serving_plmn()); plmn.ok()) {
    request.mutable_access()->set_serving_plmn(plmn->ToString());
  }
}

}  // namespace esm::cli
