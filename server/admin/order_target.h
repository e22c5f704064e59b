// From what an operator names in `congestion set` or `clear` to the key of
// policy/pacing/order_key.h.
#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "policy/model/policy.h"

namespace esm::server {

// Exactly one must be given. `apn` may also be a name as `congestion list` prints it.
absl::StatusOr<std::string> ReadOrderKey(const std::string& apn, const std::string& imei_tac,
                                         const std::string& rule, const policy::Policy& policy);

// For the log: "meters.iot", "tac/35000001" or "rule/visitors".
std::string TargetName(const std::string& key);

// Why the key may be mistyped, or empty. It may be an APN, or empty.
std::string DoubtAbout(const std::string& key, const policy::Policy& policy);

}  // namespace esm::server
