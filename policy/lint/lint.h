// Warnings of what is legal in a policy, but unwise. Wherever a function takes `root` and `policy`,
// the policy is what the root gave with no error.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "policy/model/condition.h"
#include "policy/model/policy.h"
#include "policy/yaml/diagnostic.h"
#include "policy/yaml/yaml.h"

namespace esm::policy {

// Reads each `acknowledge` of a policy, and has `report` drop those warnings from now on. At the
// top level one covers everything; in an entry it covers that entry, and for a list its file too.
void ReadAcknowledgements(const Node& root, Report& report);

// Warns of a rule or an APN replacement that can never match. It never warns wrongly, but it does
// not see that several earlier rules cover one between them, and its effort is bounded.
void WarnOfDeadRules(const Node& root, const Policy& policy, Report& report);

// Warns of a reject that holds a UE far longer than it looks, by the forecast of what the UE does.
void WarnOfLongHolds(const Node& root, const Policy& policy, Report& report);

// What loads, but most likely means something else than its author did.
struct Slip {
  Warning warning;
  std::string message;
};

// For a value that can be read under `key`, be it in the policy or in a list.
std::optional<Slip> FindSlip(std::string_view key, std::string_view text);

// For a policy that has no errors. It leaves out the values of `lists`, which have no key.
void WarnOfSlips(const Node& root, Report& report);

// To end a message about an APN that the policy lacks.
std::string SuggestApn(const std::string& name, const Policy& policy);

// Whether one condition matches every request that another does.

// True only if that is certain. Each value that it looks at takes one from `effort`, and it gives
// up when none is left.
bool Covers(const Condition& wide, const Condition& narrow, int64_t& effort);

// Facts under which an index of conditions finds those that may cover `narrow`. They point into it.
Facts WitnessOf(const Condition& narrow);

}  // namespace esm::policy
