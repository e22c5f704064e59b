#include "server/respond/batch.h"

#include <cstdint>

#include "absl/strings/str_format.h"
#include "google/protobuf/io/coded_stream.h"

namespace esm::server {
namespace {

using google::protobuf::io::CodedInputStream;
using google::protobuf::io::CodedOutputStream;

// A tag is a field's number, and then three bits of this.
enum WireType : uint8_t { kVarint, kFixed64, kSized, kGroupStart, kGroupEnd, kFixed32 };

constexpr uint8_t kRequestTag = v1::DecideStreamRequest::kRequestsFieldNumber << 3 | kSized;
constexpr uint8_t kResponseTag = v1::DecideStreamResponse::kResponsesFieldNumber << 3 | kSized;

// Skips a field from a later release. Protobuf's own function for this is internal.
bool SkipField(CodedInputStream& input, uint32_t tag) {
  if (tag >> 3 == 0) return false;
  uint64_t number = 0;
  int size = 0;
  switch (tag & 7) {
    case kVarint: return input.ReadVarint64(&number);
    case kFixed64: return input.Skip(8);
    case kSized: return input.ReadVarintSizeAsInt(&size) && input.Skip(size);
    case kFixed32: return input.Skip(4);
    case kGroupStart: {
      if (!input.IncrementRecursionDepth()) return false;
      const uint32_t end = tag - kGroupStart + kGroupEnd;
      for (uint32_t inner = input.ReadTag(); inner != end; inner = input.ReadTag()) {
        if (!SkipField(input, inner)) return false;
      }
      input.DecrementRecursionDepth();
      return true;
    }
    default: return false;
  }
}

absl::Status Malformed() {
  return absl::InvalidArgumentError("the message is not an esm.v1.DecideStreamRequest");
}

}  // namespace

absl::Status SplitBatch(std::string_view message, std::vector<std::string_view>& requests) {
  requests.clear();
  size_t count = 0;
  CodedInputStream input(reinterpret_cast<const uint8_t*>(message.data()), message.size());
  while (const uint32_t tag = input.ReadTag()) {
    if (tag != kRequestTag) {
      if (!SkipField(input, tag)) return Malformed();
      continue;
    }
    int size = 0;
    if (!input.ReadVarintSizeAsInt(&size) || !input.Skip(size)) return Malformed();
    if (++count <= kMaxBatchSize) {
      requests.push_back(message.substr(input.CurrentPosition() - size, size));
    }
  }
  if (!input.ConsumedEntireMessage()) return Malformed();
  if (count == 0 || count > kMaxBatchSize) {
    return absl::InvalidArgumentError(
        absl::StrFormat("requests: a message holds 1 to %d, not %d", kMaxBatchSize, count));
  }
  return absl::OkStatus();
}

void AppendToBatch(const v1::DecideResponse& response, std::string& message) {
  const uint32_t size = response.ByteSizeLong();
  const size_t start = message.size();
  message.resize(start + sizeof kResponseTag + CodedOutputStream::VarintSize32(size) + size);
  auto* out = reinterpret_cast<uint8_t*>(message.data() + start);
  *out++ = kResponseTag;
  response.SerializeWithCachedSizesToArray(CodedOutputStream::WriteVarint32ToArray(size, out));
}

}  // namespace esm::server
