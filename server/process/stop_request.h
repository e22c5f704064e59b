#pragma once

#include <chrono>

namespace esm::server {

// Less than the ten seconds that container runtimes give.
inline constexpr std::chrono::seconds kStopLimit{8};

// Starts a thread that waits for SIGTERM or SIGINT. It then wakes the calling thread with SIGHUP,
// and ends the process if that is still there after kStopLimit, as it would be on a hung disk.
// Every thread must have the three signals blocked.
void AwaitStopRequest();

bool StopRequested();

}  // namespace esm::server
