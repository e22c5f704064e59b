// Reads the timers of a policy, and checks that the wire can carry them.
#pragma once

#include <optional>
#include <string>

#include "nas/cause.h"
#include "policy/model/capacity.h"
#include "policy/model/policy.h"
#include "policy/yaml/diagnostic.h"
#include "policy/yaml/yaml.h"

namespace esm::policy {

// A `back_off` that goes with `cause`. Whether that cause may have one at all is not checked.
BackOffChoice ReadBackOff(const Node& back_off, nas::Cause cause, Report& report);

// The `back_off` of `mobility`. Empty if it is wrong.
std::optional<DurationRange> ReadT3346(const Node& back_off, Report& report);

// The `t3402` of `mobility`, which may be null.
T3402Choice ReadT3402(const Node* t3402, Report& report);

// The `device_limit`, which may be null.
std::optional<DeviceLimit> ReadDeviceLimit(const Node* limit, Report& report);

// The `capacity`, `reserve` and `paced_back_off` of an APN or a rule.
std::optional<Capacity> ReadCapacity(const Node& entry, std::string name, Report& report);

}  // namespace esm::policy
