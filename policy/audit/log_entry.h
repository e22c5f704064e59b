// What the decision log keeps of a decision.
#pragma once

#include <cstddef>

#include "esm/v1/decision_log.pb.h"
#include "policy/audit/pseudonyms.h"

namespace esm::policy {

// Of a masked identity. Enough for the PLMN, and for the TAC, so that rules on those still match.
inline constexpr size_t kImsiDigitsKept = 6;
inline constexpr size_t kImeiDigitsKept = 8;

// Takes out the UE's bytes, which can carry identities and passwords, and the explanations. What
// is left gets the same verdict, cause and IEs.
void Redact(v1::DecisionLogEntry& entry);

// Replaces the IMSI and the IMEI with pseudonyms.
void Mask(Pseudonyms& pseudonyms, v1::DecisionLogEntry& entry);
// Undoes Mask(), if the entry is masked. False if that was done with another key.
[[nodiscard]] bool Unmask(Pseudonyms& pseudonyms, v1::DecisionLogEntry& entry);

}  // namespace esm::policy
