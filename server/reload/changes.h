// How two policies differ: in what they say, and in what they answer.
#pragma once

#include <span>
#include <string>

#include "absl/time/time.h"
#include "esm/v1/admin.pb.h"
#include "server/reload/edition.h"

namespace esm::server {

// Both must have loaded.
v1::PolicyChanges Changes(const Edition& before, const Edition& after);

// Decides each serialized DecideRequest by both, with no stored state and no congestion.
v1::AnswerChanges ChangedAnswers(const policy::Policy& before, const policy::Policy& after,
                                 std::span<const std::string> requests, absl::Time now);

}  // namespace esm::server
