// What the decision log keeps of a decision.
#pragma once

#include "esm/v1/decision_log.pb.h"
#include "policy/audit/pseudonyms.h"

namespace esm::policy {

// Takes out the UE's bytes, which can carry identities and passwords, and the explanations. What
// is left gets the same verdict, cause and IEs.
void Redact(v1::DecisionLogEntry& entry);

// Replaces the IMSI and the IMEI with pseudonyms.
void Mask(Pseudonyms& pseudonyms, v1::DecisionLogEntry& entry);
// Undoes Mask(), if the entry is masked. False if that was done with another key.
[[nodiscard]] bool Unmask(Pseudonyms& pseudonyms, v1::DecisionLogEntry& entry);

}  // namespace esm::policy
