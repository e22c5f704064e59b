// The readers of the sections of a policy file. load.cc has their order.
#pragma once

#include <optional>
#include <string>

#include "nas/cause.h"
#include "policy/file/when.h"
#include "policy/model/capacity.h"
#include "policy/model/policy.h"
#include "policy/yaml/diagnostic.h"
#include "policy/yaml/yaml.h"

namespace esm::policy {

// apns.cc: the APNs of a policy.
void ReadApns(const Node& root, Policy& policy, Report& report);

// The name of an APN that the policy must have. Empty for null. Requires ReadApns().
std::string ReadKnownApn(const Node* name, const Policy& policy, Report& report);

// timers.cc: the timers of a policy, each checked against what the wire can carry.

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

// causes.cc: the causes that a policy names and the IEs that go with them, both held to the
// inclusion rules.

// `causes`, `gtpv2_causes` and `check_causes`. Requires the policy's release.
void ReadCauses(const Node& root, Policy& policy, Report& report);

// The `reject` of a rule, and its IEs: each the rule's own, or else that of the cause. Requires
// the rule's `when`, and ReadCauses().
void ReadReject(const Node& entry, const Policy& policy, Rule& rule, Report& report);

// rules.cc: the two lists of a policy in which the first match counts. Both need the rest of the
// policy to have been read.

// Without an error, each has one entry for each item in the file.
std::vector<Rule> ReadRules(const Node& root, const Policy& policy, WhenReader& when,
                            Report& report);

std::vector<ApnReplacement> ReadApnReplacements(const Node& root, const Policy& policy,
                                                WhenReader& when, Report& report);

}  // namespace esm::policy
