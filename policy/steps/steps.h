// The steps of a decision. policy/decision/decide.cc has their order.
#pragma once

#include <optional>
#include <string>

#include "policy/model/condition.h"
#include "policy/steps/case.h"

namespace esm::policy {

// protocol.cc: clause 7.

// Answers what is not a request that could be rejected. False if it is one.
bool AnswerIfNoRequest(Case& c);
Finding CheckProtocol(Case& c);

// failure.cc.

// Requires a failure. Empty if the gateway accepted after all.
Finding MapFailure(Case& c);

// apn.cc: which APN a request is for.

// Sets the APN, its entry in the policy, what is subscribed on it, and whether the UE is roaming.
void ResolveApn(Case& c);
// The APN of a connection, in the form of `Case::apn`.
std::string ApnOf(const v1::PdnConnection& connection, const Case& c);
// Whether the UE asked for this connection by the name that it uses now.
bool AsksAgainFor(const v1::PdnConnection& connection, const Case& c);

// entitlement.cc: who may use it.

Finding CheckBarring(Case& c);
Finding CheckApn(Case& c);

// rules.cc.

Facts FactsOf(const Case& c);
Finding ApplyRules(Case& c);

// What `esmctl congestion set` has ordered for the device model, and for the rule that has matched.
Finding CheckModelOrder(const Case& c);
Finding CheckRuleOrder(const Case& c);
// Gives the objection of the first rule that matches the reported failure, or else `objection`.
Objection ApplyFailureRules(Case& c, Objection objection);

// repeats.cc: what the device has asked for before.

void RecognizeRetransmission(Case& c);
Finding CheckDeviceLimit(Case& c);
// Requires the answer.
void NoteRequest(Case& c);

// pdn_type.cc.

// Both require an APN of the policy. The second sets the grant.
EnumSet<nas::PdnType> AllowedPdnTypes(const Case& c);
Finding ChoosePdnType(Case& c);

// connections.cc: what the UE already has.

Finding CheckEmergencyConnections(Case& c);
Finding CheckConnections(Case& c);

// congestion.cc.

// Requires an APN of the policy. Takes room for the request.
Finding CheckCongestion(Case& c);
// Tells an adaptive APN of overload, and then paces the device unless a rule has answered.
// `mapped` is the failure's cause before any rule.
Objection LearnFromFailure(Case& c, nas::Cause mapped, Objection objection);

// answer.cc: the IEs, the gate, the bytes and the record.

void Accept(Case& c);
void Reject(Case& c, Objection objection);
void ExplainUeReaction(Case& c, const nas::Downlink& reject);

// attach.cc: the ATTACH REJECT.

// #19, unless 5.5.1.2.5 has another cause for this objection.
uint8_t EmmCauseFor(const Case& c, const Objection& objection, const IeChoice& ies);
// Both give the message as it was written.
nas::Downlink RejectAttachAround(Case& c, const nas::Reject& reject);
// With #22, `t3346` stands in for that of the policy's `mobility`.
nas::Downlink RejectAttach(Case& c, uint8_t emm_cause, std::optional<nas::Timer2> t3346 = {});
// Answers an attach that carries no PDN CONNECTIVITY REQUEST.
void AnswerAttachWithoutRequest(Case& c);

// warnings.cc.

// Requires the answer.
void AddWarnings(Case& c);

}  // namespace esm::policy
