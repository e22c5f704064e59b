// Checks a YAML tree against a Protobuf message type.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "policy/yaml/diagnostic.h"
#include "policy/yaml/yaml.h"

namespace google::protobuf {
class Descriptor;
class EnumDescriptor;
class FieldDescriptor;
}  // namespace google::protobuf

namespace esm::policy {

// In one list or map of messages: rules, APNs, lists, cases.
inline constexpr size_t kMaxEntries = 200'000;

// Reports each key that `type` lacks and each value of the wrong type, and leaves a tree that can
// be read without further checks:
//   - a message is a map of its fields' names, even if it was written as its bare field;
//   - a repeated field is a list, and a map field is a map, with no faulty items;
//   - a number, a boolean or an enum value has its `number`;
//   - text is valid UTF-8, and not empty.
// Keys of the root that start with "x-" are dropped: they are a place to define anchors.
// False if the root itself is of no use.
bool Conform(Node& root, const google::protobuf::Descriptor& type, Report& report);

// The field that is written in place of the whole message. Null if there is none.
const google::protobuf::FieldDescriptor* BareField(const google::protobuf::Descriptor& type);

// Whether a value of the field is written as keys and values. A duration is written as text.
bool HasKeys(const google::protobuf::FieldDescriptor& field);

// The values of an enum as a file spells them: "nb_iot" for RAT_NB_IOT. None for zero.
std::vector<std::string> Spellings(const google::protobuf::EnumDescriptor& type);

// In any case and punctuation. An ESM cause may also be given as 27 or "#27".
absl::StatusOr<int> ParseEnum(std::string_view text, const google::protobuf::EnumDescriptor& type);

}  // namespace esm::policy
