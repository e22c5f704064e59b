#include "server/batch.h"

#include <cstdint>

#include "absl/strings/str_format.h"
#include "google/protobuf/io/coded_stream.h"
#include "google/protobuf/wire_format_lite.h"

namespace esm::server {
namespace {

using google::protobuf::internal::WireFormatLite;
using google::protobuf::io::CodedInputStream;
using google::protobuf::io::CodedOutputStream;

constexpr uint8_t kRequestTag = WireFormatLite::MakeTag(
    v1::DecideStreamRequest::kRequestsFieldNumber, WireFormatLite::WIRETYPE_LENGTH_DELIMITED);
constexpr uint8_t kResponseTag = WireFormatLite::MakeTag(
    v1::DecideStreamResponse::kResponsesFieldNumber, WireFormatLite::WIRETYPE_LENGTH_DELIMITED);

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
      if (!WireFormatLite::SkipField(&input, tag)) return Malformed();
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
