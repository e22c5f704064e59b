#include "server/decision_log/json_writer.h"

#include <algorithm>
#include <utility>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "google/protobuf/duration.pb.h"
#include "google/protobuf/io/coded_stream.h"
#include "google/protobuf/timestamp.pb.h"
#include "google/protobuf/util/json_util.h"
#include "google/protobuf/util/time_util.h"
#include "google/protobuf/wrappers.pb.h"

namespace esm::server {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::FieldDescriptor;
using google::protobuf::io::CodedInputStream;

// The wire type, in the low three bits of a tag, of a value that its size precedes.
constexpr uint32_t kSized = 2;

CodedInputStream Reading(std::string_view bytes) {
  return CodedInputStream(reinterpret_cast<const uint8_t*>(bytes.data()), bytes.size());
}

// For values that are rare.
bool AppendByLibrary(const google::protobuf::Message& value, std::string& json) {
  std::string text;
  if (!google::protobuf::util::MessageToJsonString(value, &text).ok()) return false;
  json += text;
  return true;
}

void AppendDecimal(int64_t number, std::string& json) {
  const absl::AlphaNum digits(number);
  json.append(digits.data(), digits.size());
}

bool AppendText(std::string_view text, std::string& json) {
  const auto is_plain = [](char c) {
    return c >= ' ' && c <= '~' && c != '"' && c != '\\' && c != '<' && c != '>';
  };
  const size_t start = json.size();
  json += '"';
  for (std::string_view rest = text;;) {
    const std::string_view plain(rest.begin(), std::ranges::find_if_not(rest, is_plain));
    json += plain;
    if (plain.size() == rest.size()) break;
    if (rest[plain.size()] != '"') {
      json.resize(start);
      google::protobuf::StringValue value;
      value.set_value(std::string(text));
      return AppendByLibrary(value, json);
    }
    json += "\\\"";
    rest.remove_prefix(plain.size() + 1);
  }
  json += '"';
  return true;
}

bool AppendDuration(std::string_view message, std::string& json) {
  google::protobuf::Duration duration;
  if (!duration.ParseFromArray(message.data(), message.size())) return false;
  if (duration.nanos() != 0 || duration.seconds() < 0 ||
      duration.seconds() > google::protobuf::util::TimeUtil::kDurationMaxSeconds) {
    return AppendByLibrary(duration, json);
  }
  json += '"';
  AppendDecimal(duration.seconds(), json);
  json += "s\"";
  return true;
}

// The requests of a batch have one time.
bool AppendTimestamp(std::string_view message, std::string& json) {
  thread_local std::string last_message;
  thread_local std::string last_json;
  if (last_json.empty() || message != last_message) {
    google::protobuf::Timestamp timestamp;
    if (!timestamp.ParseFromArray(message.data(), message.size())) return false;
    last_json = '"' + google::protobuf::util::TimeUtil::ToString(timestamp) + '"';
    last_message = message;
  }
  json += last_json;
  return true;
}

}  // namespace

JsonWriter::JsonWriter(const Descriptor& type) : well_known_type_(type.well_known_type()) {
  for (int i = 0; i < type.field_count(); ++i) {
    const FieldDescriptor& declared = *type.field(i);
    fields_.resize(std::max<size_t>(fields_.size(), declared.number() + 1));
    Field& field = fields_[declared.number()];
    const bool sized = declared.is_packed() || declared.message_type() != nullptr ||
                       declared.cpp_type() == FieldDescriptor::CPPTYPE_STRING;
    field.tag = declared.number() << 3 | (sized ? kSized : 0);
    field.type = declared.type();
    field.repeated = declared.is_repeated();
    field.packed = declared.is_packed();
    field.key = absl::StrCat("\"", declared.name(), "\":");
    if (const Descriptor* message = declared.message_type()) {
      field.message = std::make_unique<JsonWriter>(*message);
    }
    const auto* values = declared.enum_type();
    for (int j = 0; values != nullptr && j < values->value_count(); ++j) {
      const auto& value = *values->value(j);
      field.names.resize(std::max<size_t>(field.names.size(), value.number() + 1));
      field.names[value.number()] = absl::StrCat("\"", value.name(), "\"");
    }
  }
}

bool JsonWriter::Append(std::string_view message, std::string& json) const {
  if (well_known_type_ == Descriptor::WELLKNOWNTYPE_DURATION) return AppendDuration(message, json);
  if (well_known_type_ == Descriptor::WELLKNOWNTYPE_TIMESTAMP) {
    return AppendTimestamp(message, json);
  }
  CodedInputStream input = Reading(message);
  json += '{';
  const Field* last = nullptr;
  while (const uint32_t tag = input.ReadTag()) {
    // Protobuf serializes the fields that it does not know last, and JSON leaves them out.
    if (tag >> 3 >= fields_.size() || fields_[tag >> 3].tag != tag) break;
    const Field& field = fields_[tag >> 3];
    if (last != nullptr && last != &field && last->repeated) json += ']';
    if (last != nullptr) json += ',';
    if (std::exchange(last, &field) != &field) {
      json += field.key;
      if (field.repeated) json += '[';
    }
    uint64_t number = 0;
    if (!input.ReadVarint64(&number)) return false;
    const size_t start = input.CurrentPosition();
    const bool written =
        (tag & 7) == kSized
            ? input.Skip(number) && AppendSized(field, message.substr(start, number), json)
            : AppendNumber(field, number, json);
    if (!written) return false;
  }
  if (last != nullptr && last->repeated) json += ']';
  json += '}';
  return true;
}

bool JsonWriter::AppendNumber(const Field& field, uint64_t number, std::string& json) {
  if (field.type == FieldDescriptor::TYPE_BOOL) {
    json += number != 0 ? "true" : "false";
  } else if (number < field.names.size() && !field.names[number].empty()) {
    json += field.names[number];
  } else if (field.type == FieldDescriptor::TYPE_ENUM ||
             field.type == FieldDescriptor::TYPE_UINT32) {
    AppendDecimal(static_cast<int64_t>(number), json);
  } else {
    return false;
  }
  return true;
}

bool JsonWriter::AppendSized(const Field& field, std::string_view bytes, std::string& json) {
  if (field.message != nullptr) return field.message->Append(bytes, json);
  if (field.type == FieldDescriptor::TYPE_STRING) return AppendText(bytes, json);
  if (!field.packed) return AppendText(absl::Base64Escape({bytes.data(), bytes.size()}), json);
  CodedInputStream input = Reading(bytes);
  for (uint64_t number = 0; input.ReadVarint64(&number);) {
    if (!AppendNumber(field, number, json)) return false;
    if (!input.ExpectAtEnd()) json += ',';
  }
  return true;
}

}  // namespace esm::server
