#include "server/recall/fields.h"

#include <limits>

#include "google/protobuf/descriptor.h"
#include "google/protobuf/io/coded_stream.h"

namespace esm::recall {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::io::CodedInputStream;

constexpr int kFieldLimit = std::numeric_limits<FieldSet>::digits;

// By the wire types of Protobuf's encoding. Groups are not read.
bool SkipValue(uint32_t tag, CodedInputStream& input) {
  uint64_t number = 0;
  int size = 0;
  switch (tag & 7) {
    case 0: return input.ReadVarint64(&number);
    case 1: return input.Skip(8);
    case 2: return input.ReadVarintSizeAsInt(&size) && input.Skip(size);
    case 5: return input.Skip(4);
    default: return false;
  }
}

}  // namespace

FieldSet FieldsExcept(const google::protobuf::Descriptor& type, std::initializer_list<int> others) {
  FieldSet fields = 0;
  for (int i = 0; i < type.field_count(); ++i) {
    const FieldDescriptor& field = *type.field(i);
    if (field.type() != FieldDescriptor::TYPE_BYTES && field.number() < kFieldLimit) {
      fields |= Field(field.number());
    }
  }
  for (const int number : others) fields &= ~Field(number);
  return fields;
}

bool PickFields(std::string_view message, FieldSet fields, std::string& picked) {
  picked.clear();
  CodedInputStream input(reinterpret_cast<const uint8_t*>(message.data()),
                         static_cast<int>(message.size()));
  size_t start = 0;
  while (const uint32_t tag = input.ReadTag()) {
    if (!SkipValue(tag, input)) return false;
    const size_t end = input.CurrentPosition();
    const auto number = static_cast<int>(tag >> 3);
    if (number < kFieldLimit && (fields & Field(number)) != 0) {
      picked.append(message.substr(start, end - start));
    }
    start = end;
  }
  return !message.empty() && start == message.size();
}

}  // namespace esm::recall
