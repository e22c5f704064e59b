// One connection to a pool's JetStream stream. No other file of the product knows NATS.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "storage/nats/pool_options.h"

namespace esm::storage {

struct StreamState {
  // Tells the stream from an earlier one of the same name.
  int64_t created_ns = 0;
  uint64_t last_sequence = 0;
  size_t max_message_bytes = 1 << 20;
  // How much it keeps before it drops its oldest messages. Empty: no limit.
  std::optional<int64_t> max_bytes;
};

struct Delivery {
  uint64_t sequence = 0;
  std::string bytes;
  // By the clock of NATS.
  std::optional<absl::Time> stored_at;
};

// It does not reconnect: after any error, make a new one. No call takes more than a few seconds.
// One thread may publish while another reads.
class StreamLink {
 public:
  // Finds the faults that need no network to be found.
  static absl::Status Check(const PoolOptions& options);
  // Reads the credentials afresh, connects, and creates the stream if there is none.
  static absl::StatusOr<std::unique_ptr<StreamLink>> Connect(const PoolOptions& options);
  virtual ~StreamLink() = default;

  // As it was when the link was made.
  virtual StreamState stream() const = 0;
  // Returns when the stream has it. If NATS is full, it fails, and makes room for the next link.
  virtual absl::Status Publish(const std::string& bytes) = 0;

  // Call it once, before Read.
  virtual absl::Status Follow(uint64_t first_sequence) = 0;
  // Empty if nothing came for a moment.
  virtual absl::StatusOr<std::optional<Delivery>> Read() = 0;
};

}  // namespace esm::storage
