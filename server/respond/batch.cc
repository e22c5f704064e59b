#include "server/respond/batch.h"

#include <cstdint>

#include "absl/strings/str_format.h"
#include "google/protobuf/io/coded_stream.h"
#include "policy/api/wire_fields.h"

namespace esm::server {
namespace {

using google::protobuf::io::CodedOutputStream;

constexpr uint8_t kRequestTag =
    policy::WireTag(v1::DecideStreamRequest::kRequestsFieldNumber, policy::WireType::kSized);
constexpr uint8_t kResponseTag =
    policy::WireTag(v1::DecideStreamResponse::kResponsesFieldNumber, policy::WireType::kSized);

}  // namespace

absl::Status SplitBatch(std::string_view message, std::vector<std::string_view>& requests) {
  requests.clear();
  size_t count = 0;
  const bool sound = policy::ForEachField(message, [&](const policy::WireField& field) {
    if (field.tag == kRequestTag && ++count <= kMaxBatchSize) requests.push_back(field.content);
  });
  if (!sound) return absl::InvalidArgumentError("the message is not an esm.v1.DecideStreamRequest");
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
