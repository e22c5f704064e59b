// Picks fields out of a serialized message without parsing it.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>

namespace google::protobuf {
class Descriptor;
}

namespace esm::recall {

// A bit for each field number under 64.
using FieldSet = uint64_t;

constexpr FieldSet Field(int number) { return FieldSet{1} << number; }

// Those of `type` but for `others`, and but for those of raw bytes, which are NAS messages.
FieldSet FieldsExcept(const google::protobuf::Descriptor& type, std::initializer_list<int> others);

// Replaces `picked`. False if `message` cannot be read.
bool PickFields(std::string_view message, FieldSet fields, std::string& picked);

}  // namespace esm::recall
