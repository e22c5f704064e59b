#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "esm/v1/decision.pb.h"
#include "policy/request/request.h"

namespace esm::server {

struct DecisionLogOptions {
  // Older files are PATH.1, PATH.2 and so on.
  std::string path;
  // Holds the secret behind the pseudonyms. It is made if it is missing.
  std::string key_path;
  // Write IMSIs and IMEIs as they are.
  bool unmasked = false;
  // The share of subscribers whose decisions are written: above 0, at most 1.
  double sample = 1;
  // Leave out an accept, unless the shadow policy answered otherwise.
  bool skip_accepts = false;
  int64_t max_file_bytes = int64_t{100} << 20;
  // With the one being written.
  int max_files = 10;
  // Of entries that wait to be written: half a second of a storm at full speed.
  int64_t max_queue_bytes = int64_t{64} << 20;
};

struct DecisionLogCounts {
  uint64_t written = 0;
  uint64_t dropped_queue_full = 0;
  uint64_t dropped_write_failed = 0;
};

// Writes a v1::DecisionLogEntry for each decision, as a line of JSON, on a thread of its own.
// When that falls behind, the callers make their own lines. Thread-safe.
class DecisionLog {
 public:
  // Fails for an option that is out of range, or a file that cannot be opened.
  static absl::StatusOr<std::unique_ptr<DecisionLog>> Open(const DecisionLogOptions& options);
  // Writes what is still waiting.
  ~DecisionLog();

  // Never waits for the disk: with no room in the queue, the entry is dropped and counted. Passes
  // over a dry run. `shadow` is the shadow policy's answer if that differs, and otherwise null.
  void Add(absl::Time now, const policy::Request& request, const v1::DecideResponse& response,
           const v1::DecideResponse* shadow = nullptr);

  DecisionLogCounts counts() const;

 private:
  class Writer;
  explicit DecisionLog(std::unique_ptr<Writer> writer);

  std::unique_ptr<Writer> writer_;
};

}  // namespace esm::server
