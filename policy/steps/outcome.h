#pragma once

#include <optional>
#include <string_view>

#include "policy/gate/inclusion.h"
#include "policy/model/check.h"
#include "policy/model/policy.h"
#include "policy/state/record.h"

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

}  // namespace esm::policy
