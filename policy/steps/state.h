#pragma once

#include "policy/pacing/congestion.h"
#include "policy/state/device_history.h"
#include "policy/state/record.h"

namespace esm::policy {

// What a decision knows beyond its request and policy. With a null member it goes without.
struct State {
  // Only read. The decision returns the change that it wants.
  const RecordSource* records = nullptr;
  // Capacity is taken and booked in place, since two threads must not be given the same room.
  Congestion* congestion = nullptr;
  // Also changed in place. Without it no device has a limit, and no request is a retransmission.
  DeviceHistory* devices = nullptr;
};

}  // namespace esm::policy
