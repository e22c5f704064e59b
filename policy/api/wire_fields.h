// Finds the fields of a serialized message without parsing it.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "google/protobuf/io/coded_stream.h"

namespace esm::policy {

// A tag is a field's number, and then three bits of this.
enum class WireType : uint8_t { kVarint, kFixed64, kSized, kGroupStart, kGroupEnd, kFixed32 };

constexpr uint32_t WireTag(int number, WireType type) {
  return number << 3 | static_cast<uint32_t>(type);
}

// Protobuf's own function for this is internal. Sets `size` for a sized field.
inline bool SkipValue(google::protobuf::io::CodedInputStream& input, uint32_t tag, int& size) {
  if (tag >> 3 == 0) return false;
  uint64_t number = 0;
  switch (static_cast<WireType>(tag & 7)) {
    case WireType::kVarint: return input.ReadVarint64(&number);
    case WireType::kFixed64: return input.Skip(8);
    case WireType::kSized: return input.ReadVarintSizeAsInt(&size) && input.Skip(size);
    case WireType::kFixed32: return input.Skip(4);
    case WireType::kGroupStart: {
      if (!input.IncrementRecursionDepth()) return false;
      const uint32_t end = WireTag(tag >> 3, WireType::kGroupEnd);
      for (uint32_t inner = input.ReadTag(); inner != end; inner = input.ReadTag()) {
        if (!SkipValue(input, inner, size)) return false;
      }
      input.DecrementRecursionDepth();
      return true;
    }
    default: return false;
  }
}

struct WireField {
  uint32_t tag;
  // With the tag.
  std::string_view bytes;
  // What a sized field holds.
  std::string_view content;
};

// False if the message is malformed.
template <typename Visit>
bool ForEachField(std::string_view message, Visit visit) {
  google::protobuf::io::CodedInputStream input(reinterpret_cast<const uint8_t*>(message.data()),
                                               static_cast<int>(message.size()));
  const char* start = message.data();
  while (const uint32_t tag = input.ReadTag()) {
    int size = 0;
    if (!SkipValue(input, tag, size)) return false;
    const char* const end = message.data() + input.CurrentPosition();
    visit(WireField{tag, {start, end}, {end - size, end}});
    start = end;
  }
  return start == message.data() + message.size();
}

// Replaces `picked` with the fields whose numbers are `wanted`. False if the message is malformed.
template <typename Wanted>
bool PickFields(std::string_view message, Wanted wanted, std::string& picked) {
  picked.clear();
  return ForEachField(message, [&](const WireField& field) {
    if (wanted(field.tag >> 3)) picked.append(field.bytes);
  });
}

}  // namespace esm::policy
