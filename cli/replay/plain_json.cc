#include "cli/replay/plain_json.h"

#include <algorithm>
#include <charconv>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/time/civil_time.h"
#include "google/protobuf/descriptor.h"
#include "google/protobuf/duration.pb.h"
#include "google/protobuf/timestamp.pb.h"

namespace esm::cli {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

// Each function takes what it reads off the front.
class Cursor {
 public:
  explicit Cursor(std::string_view text) : rest_(text) {}

  bool empty() const { return rest_.empty(); }

  bool Take(std::string_view word) {
    if (!rest_.starts_with(word)) return false;
    rest_.remove_prefix(word.size());
    return true;
  }

  std::string_view Digits() {
    const std::string_view digits(rest_.begin(),
                                  std::ranges::find_if_not(rest_, absl::ascii_isdigit));
    rest_.remove_prefix(digits.size());
    return digits;
  }

  std::optional<uint32_t> Number() {
    const std::string_view digits = Digits();
    return digits.size() > 1 && digits.front() == '0' ? std::nullopt : Value(digits);
  }

  // A part of a date: exactly so many digits, and then `end`.
  int64_t Part(size_t size, std::string_view end) {
    const std::string_view digits = Digits();
    return digits.size() == size && Take(end) ? int64_t{*Value(digits)} : -1;
  }

  // Up to nine decimals, which may be left out.
  std::optional<uint32_t> Nanoseconds() {
    if (!Take(".")) return 0;
    std::string digits(Digits());
    if (digits.empty() || digits.size() > 9) return std::nullopt;
    digits.resize(9, '0');
    return Value(digits);
  }

  // Printable ASCII, with no escapes but that of a quote, which is left in.
  std::optional<std::string_view> String() {
    if (!Take("\"")) return std::nullopt;
    for (size_t i = 0; i < rest_.size() && rest_[i] >= ' ' && rest_[i] <= '~'; ++i) {
      if (rest_[i] == '\\' && !rest_.substr(i + 1).starts_with('"')) break;
      if (rest_[i] != '"' || (i > 0 && rest_[i - 1] == '\\')) continue;
      return std::exchange(rest_, rest_.substr(i + 1)).substr(0, i);
    }
    return std::nullopt;
  }

 private:
  static std::optional<uint32_t> Value(std::string_view digits) {
    uint32_t value = 0;
    if (std::from_chars(digits.begin(), digits.end(), value).ec != std::errc()) return std::nullopt;
    return value;
  }

  std::string_view rest_;
};

bool ReadTimestamp(Cursor& json, google::protobuf::Timestamp& timestamp) {
  if (!json.Take("\"")) return false;
  const int64_t year = json.Part(4, "-");
  const int64_t month = json.Part(2, "-");
  const int64_t day = json.Part(2, "T");
  const int64_t hour = json.Part(2, ":");
  const int64_t minute = json.Part(2, ":");
  const int64_t second = json.Part(2, "");
  const std::optional<uint32_t> nanos = json.Nanoseconds();
  const absl::CivilSecond time(year, month, day, hour, minute, second);
  if (year < 1 || time.month() != month || time.day() != day || time.hour() != hour ||
      time.minute() != minute || time.second() != second || !nanos) {
    return false;
  }
  timestamp.set_seconds(time - absl::CivilSecond(1970));
  timestamp.set_nanos(static_cast<int32_t>(*nanos));
  return json.Take("Z\"");
}

bool ReadDuration(Cursor& json, google::protobuf::Duration& duration) {
  if (!json.Take("\"")) return false;
  const std::optional<uint32_t> seconds = json.Number();
  const std::optional<uint32_t> nanos = json.Nanoseconds();
  if (!seconds || !nanos) return false;
  duration.set_seconds(*seconds);
  duration.set_nanos(static_cast<int32_t>(*nanos));
  return json.Take("s\"");
}

bool ReadObject(Cursor& json, Message& message);

bool ReadMessage(Cursor& json, Message& message) {
  using google::protobuf::Descriptor;
  switch (message.GetDescriptor()->well_known_type()) {
    case Descriptor::WELLKNOWNTYPE_UNSPECIFIED: return ReadObject(json, message);
    case Descriptor::WELLKNOWNTYPE_TIMESTAMP:
      return ReadTimestamp(json, static_cast<google::protobuf::Timestamp&>(message));
    case Descriptor::WELLKNOWNTYPE_DURATION:
      return ReadDuration(json, static_cast<google::protobuf::Duration&>(message));
    default: return false;
  }
}

std::optional<std::string> ReadText(Cursor& json, const FieldDescriptor& field) {
  const std::optional<std::string_view> quoted = json.String();
  if (!quoted) return std::nullopt;
  std::string text(*quoted);
  std::erase(text, '\\');
  if (field.type() == FieldDescriptor::TYPE_STRING) return text;
  std::string bytes;
  if (!absl::Base64Unescape(text, &bytes) || absl::Base64Escape(bytes) != text) return std::nullopt;
  return bytes;
}

// Sets the field, or adds to it if it is repeated.
bool ReadValue(Cursor& json, const FieldDescriptor& field, Message& message) {
  using google::protobuf::Reflection;
  const Reflection& reflection = *message.GetReflection();
  const auto store = [&](auto set, auto add, auto value) {
    if (value) (reflection.*(field.is_repeated() ? add : set))(&message, &field, *value);
    return static_cast<bool>(value);
  };
  switch (field.cpp_type()) {
    case FieldDescriptor::CPPTYPE_MESSAGE:
      return !field.is_map() &&
             ReadMessage(json, field.is_repeated() ? *reflection.AddMessage(&message, &field)
                                                   : *reflection.MutableMessage(&message, &field));
    case FieldDescriptor::CPPTYPE_UINT32:
      return store(&Reflection::SetUInt32, &Reflection::AddUInt32, json.Number());
    case FieldDescriptor::CPPTYPE_BOOL: {
      const bool value = json.Take("true");
      return (value || json.Take("false")) &&
             store(&Reflection::SetBool, &Reflection::AddBool, &value);
    }
    case FieldDescriptor::CPPTYPE_ENUM: {
      const auto* value =
          field.enum_type()->FindValueByName(std::string(json.String().value_or("")));
      return value != nullptr && store(&Reflection::SetEnum, &Reflection::AddEnum, &value);
    }
    case FieldDescriptor::CPPTYPE_STRING: {
      std::optional<std::string> text = ReadText(json, field);
      if (!text) return false;
      if (field.is_repeated()) {
        reflection.AddString(&message, &field, *std::move(text));
      } else {
        reflection.SetString(&message, &field, *std::move(text));
      }
      return true;
    }
    default: return false;
  }
}

bool ReadField(Cursor& json, const FieldDescriptor& field, Message& message) {
  if (!field.is_repeated()) {
    const auto* oneof = field.containing_oneof();
    return (oneof == nullptr || !message.GetReflection()->HasOneof(message, oneof)) &&
           ReadValue(json, field, message);
  }
  if (!json.Take("[")) return false;
  do {
    if (!ReadValue(json, field, message)) return false;
  } while (json.Take(","));
  return json.Take("]");
}

bool ReadObject(Cursor& json, Message& message) {
  if (!json.Take("{")) return false;
  if (json.Take("}")) return true;
  const google::protobuf::Descriptor& type = *message.GetDescriptor();
  // The printer goes by number, so no field can come twice.
  int last_number = 0;
  do {
    const std::string_view name = json.String().value_or("");
    const FieldDescriptor* field = nullptr;
    // With so few fields, this is faster than FindFieldByName().
    for (int i = 0; i < type.field_count() && field == nullptr; ++i) {
      if (type.field(i)->name() == name) field = type.field(i);
    }
    if (field == nullptr || field->number() <= std::exchange(last_number, field->number()) ||
        !json.Take(":") || !ReadField(json, *field, message)) {
      return false;
    }
  } while (json.Take(","));
  return json.Take("}");
}

}  // namespace

bool MergePlainJson(std::string_view json, Message& message) {
  Cursor cursor(json);
  return ReadObject(cursor, message) && cursor.empty();
}

}  // namespace esm::cli
