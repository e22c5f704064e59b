// The one decision function. Serving, shadowing, tests, replay, simulation and the client's
// fallback all call it.
#pragma once

#include <optional>
#include <string_view>

#include "esm/v1/decision.pb.h"
#include "policy/check.h"
#include "policy/inclusion.h"
#include "policy/moment.h"
#include "policy/policy.h"
#include "policy/record.h"
#include "policy/request.h"
#include "policy/state.h"

namespace esm::policy {

// What the caller of a decision needs beside the response. The pointers are into the policy.
struct Outcome {
  // To be stored before the answer leaves. Never set for an emergency request or a dry run.
  std::optional<RecordChange> change;
  // The answer repeats a stored deadline.
  bool from_record = false;

  // What decided: `rule` if `decided_by_rule`, otherwise `check`.
  bool decided_by_rule = false;
  Check check = Check::kDefault;
  // The rule that matched, even if it accepted and a later step refused. Null: none.
  const Rule* rule = nullptr;
  // Null if the APN is not in the policy. Unlike the response's, its name is not the UE's choice.
  const Apn* apn = nullptr;
  // The capacity that had no room. Null if something else decided.
  const Capacity* capacity = nullptr;

  // Why the gate removed an IE that the policy asked for.
  std::optional<Ban> back_off_withheld;
  std::optional<Ban> re_attempt_withheld;

  std::string_view decided_by() const {
    return decided_by_rule ? std::string_view(rule->name) : Name(check);
  }
};

// Fills `response`, which must be empty.
Outcome Decide(const Request& request, const Policy& policy, const State& state,
               const Moment& moment, v1::DecideResponse& response);

// For a caller with no policy at all: answers a faulty message or a reported failure, under the
// strictest inclusion rules, and accepts everything else.
void DecideWithoutPolicy(const Request& request, const Moment& moment,
                         v1::DecideResponse& response);

}  // namespace esm::policy
