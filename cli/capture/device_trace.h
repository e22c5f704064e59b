// Makes the NAS messages of a device's own trace look like those of one S1 connection.
#pragma once

#include <optional>
#include <utility>

#include "cli/capture/s1ap.h"

namespace esm::cli {

class DeviceTrace {
 public:
  explicit DeviceTrace(MessageSink sink) : sink_(std::move(sink)) {}

  // Takes every message in order, and passes on as they are those that are not from a trace.
  void Add(S1apMessage message);
  void Flush();

 private:
  MessageSink sink_;
  // Held until the next one shows whether the two are one message.
  std::optional<S1apMessage> last_;
  bool last_had_twin_ = false;
};

}  // namespace esm::cli
