// The steps of a decision. Each takes what it reads and returns what it finds, and
// policy/decision/decide.cc has their order.
#pragma once

#include <optional>
#include <string>

#include "policy/model/condition.h"
#include "policy/steps/case.h"

namespace esm::policy {

// protocol.cc: clause 7.

// Whether the message is a request that could be rejected.
bool IsRequest(const nas::Uplink& message);
// Answers any other, and gives the check that decided.
Check AnswerNonRequest(const Case& c, v1::DecideResponse& response);
Finding CheckProtocol(const Case& c);

// apn.cc: which APN a request is for.

Target ResolveApn(const Case& c);
// The APN of a connection, in the form of `Target::apn`.
std::string ApnOf(const v1::PdnConnection& connection, const Case& c);
// Whether the UE asked for this connection by the name that it uses now.
bool AsksAgainFor(const v1::PdnConnection& connection, const Case& c, const Target& target);

// repeats.cc: what the device has asked for before.

Past LookUpPast(const Case& c, const Target& target);
// Finds whether the request has been counted.
Found<bool> CheckDeviceLimit(const Case& c, const Past& past);
// Keeps what the request has paid for, so that a retransmission does not pay again.
void NoteRequest(const Case& c, const Past& past, Charges charges,
                 const v1::DecideResponse& response);

// failure.cc.

// Requires a failure. Has no objection if the gateway accepted after all.
Ruling MapFailure(const Case& c, const Target& target);

// entitlement.cc: who may use the APN.

Finding CheckBarring(const Case& c, const Target& target);
Finding CheckApn(const Case& c, const Target& target);

// rules.cc.

Facts FactsOf(const Case& c, const Target& target);
// The first rule that matches. Here and below, a null rule is none.
const Rule* MatchRule(const Case& c, const Target& target);
Finding CheckRule(const Rule* rule);
// Gives the objection of the first rule that matches the reported failure, or else `objection`.
Objection ApplyFailureRules(const Case& c, const Target& target, Objection objection);

// pdn_type.cc. Both require an APN of the policy.

EnumSet<nas::PdnType> AllowedPdnTypes(const Target& target);
Found<Grant> ChoosePdnType(const Case& c, const Target& target);

// connections.cc: what the UE already has. Both find the connection that a new one replaces.

using Replaced = Found<const v1::PdnConnection*>;
Replaced CheckEmergencyConnections(const Case& c, const Target& target, const Grant& grant);
Replaced CheckConnections(const Case& c, const Target& target, const Grant& grant);

// congestion.cc.

// What `esmctl congestion set` has ordered for the device model, and for the rule that has matched.
Finding CheckModelOrder(const Case& c);
Finding CheckRuleOrder(const Case& c, const Rule* rule);
// Requires an APN of the policy. Takes room for the request, and finds whether it needed any.
Found<bool> CheckCongestion(const Case& c, const Target& target, const Past& past,
                            const Rule* rule);
// Tells an adaptive APN of overload, and then paces the device unless a rule has answered.
// `mapped` is the failure's cause before any rule.
Objection LearnFromFailure(const Case& c, const Target& target, const Past& past, nas::Cause mapped,
                           Objection objection);

// answer.cc: the IEs, the gate, the bytes and the record.

struct Written {
  Outcome outcome;
  // Those of the ruling, and the step of an escalating timer.
  Charges charges;
};
Written WriteRuling(const Case& c, const Target& target, const Past& past, const Ruling& ruling,
                    v1::DecideResponse& response);
void ExplainUeReaction(const Case& c, const nas::Downlink& reject, v1::DecideResponse& response);

// attach.cc: the ATTACH REJECT.

// #19, unless 5.5.1.2.5 has another cause for this objection.
uint8_t EmmCauseFor(const Case& c, const Objection& objection, const IeChoice& ies);
void RejectAttachAround(const Case& c, const nas::Reject& reject, v1::DecideResponse& response);
// With #22, `t3346` stands in for that of the policy's `mobility`.
void RejectAttach(const Case& c, uint8_t emm_cause, v1::DecideResponse& response,
                  std::optional<nas::Timer2> t3346 = {});
// Answers an attach that carries no PDN CONNECTIVITY REQUEST, and gives the check that decided.
Check AnswerAttachWithoutRequest(const Case& c, v1::DecideResponse& response);

// warnings.cc.

// `check` is what decided `response`.
void AddWarnings(const Case& c, const Target& target, Check check,
                 const v1::DecideResponse& response);

}  // namespace esm::policy
