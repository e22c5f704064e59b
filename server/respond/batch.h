// The wire form of DecideStream's messages, one request and one response at a time. Protobuf's
// parser is as fast, but fails a whole batch for one string that is not UTF-8.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "esm/v1/decision.pb.h"

namespace esm::server {

inline constexpr size_t kMaxBatchSize = 1024;

// Replaces `requests` with the serialized requests of a DecideStreamRequest. Fails with
// INVALID_ARGUMENT unless it holds 1 to kMaxBatchSize.
absl::Status SplitBatch(std::string_view message, std::vector<std::string_view>& requests);

// Adds to a serialized DecideStreamResponse.
void AppendToBatch(const v1::DecideResponse& response, std::string& message);

}  // namespace esm::server
