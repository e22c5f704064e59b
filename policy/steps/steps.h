// The steps of a decision. policy/decide.cc has their order.
#pragma once

#include <optional>
#include <string>

#include "policy/condition.h"
#include "policy/steps/case.h"

namespace esm::policy {

// protocol.cc: clause 7.

// Answers what is not a request that could be rejected. False if it is one.
bool AnswerIfNoRequest(Case& c);
Finding CheckProtocol(Case& c);

// failure.cc.

// Requires a failure. Empty if the gateway accepted after all.
Finding MapFailure(Case& c);

// entitlement.cc: who may use which APN.

// Sets the APN, its entry in the policy, and whether the subscriber is roaming.
void ResolveApn(Case& c);
// The APN of a connection, in the form of `Case::apn`.
std::string ApnOf(const v1::PdnConnection& connection, const Case& c);
Finding CheckBarring(Case& c);
// Sets what is subscribed.
Finding CheckApn(Case& c);
Finding ApplyRules(Case& c);

// pdn_type.cc.

// Requires an APN of the policy. Sets the grant.
Finding ChoosePdnType(Case& c);

// connections.cc: what the UE already has.

Finding CheckEmergencyConnections(Case& c);
Finding CheckConnections(Case& c);

// answer.cc: the IEs, the gate, the bytes and the record.

void Accept(Case& c);
void Reject(Case& c, Objection objection);

// warnings.cc.

// Requires the answer.
void AddWarnings(Case& c);

}  // namespace esm::policy
