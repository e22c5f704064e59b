// Whether a request fits with the connections and bearers that the UE has.
#include <algorithm>

#include "nas/tft.h"
#include "policy/steps/steps.h"

namespace esm::policy {
namespace {

using enum nas::Cause;
using enum nas::Procedure;

// 6.5.1.6 b and e.
Finding CheckHandover(const Case& c) {
  if (!nas::IsHandover(c.message().request_type) || !c.source().handover_source_unknown()) {
    return std::nullopt;
  }
  return Objection{Check::kHandoverSourceUnknown, kPdnConnectionDoesNotExist,
                   "the MME does not know the connection that is handed over (6.5.1.6)"};
}

// 6.5.1.6 a.
Replaced CheckDuplicate(const Case& c, const Target& target, const Grant& grant,
                        Duplicates duplicates) {
  const auto duplicate = std::ranges::find_if(c.connections(), [&](const v1::PdnConnection& other) {
    if (c.request.emergency() || other.emergency()) {
      return c.request.emergency() && other.emergency();
    }
    const auto type = nas::PdnTypeFromCode(other.pdn_type());
    return (type == c.message().pdn_type || type == grant.pdn_type) &&
           ApnOf(other, c) == target.apn;
  });
  if (duplicate == c.connections().end() || duplicates == Duplicates::kAllow) return {};
  // A connection that the UE knows by another name is one that it still uses.
  if (duplicates == Duplicates::kReject ||
      (!c.request.emergency() && !AsksAgainFor(*duplicate, c, target))) {
    return {Objection{Check::kDuplicateConnection, kMultiplePdnConnectionsNotAllowed,
                      "the UE already has such a connection (6.5.1.6 a)"}};
  }
  c.notes.Explain("connections: it replaces that of bearer %d (6.5.1.6 a)",
                  duplicate->default_bearer_id());
  return {.value = &*duplicate};
}

Finding CheckBearerLimit(const Case& c, const v1::PdnConnection* replaced) {
  int bearers = 0;
  for (const v1::PdnConnection& connection : c.connections()) {
    if (&connection != replaced) bearers += 1 + connection.dedicated_bearer_ids_size();
  }
  const auto& by_rat = c.policy.max_bearers_by_rat;
  const auto own = by_rat.find(c.source().access().rat());
  if (bearers < (own == by_rat.end() ? c.policy.max_bearers : own->second)) return std::nullopt;
  return Objection{Check::kBearerLimit, kMaximumEpsBearersReached,
                   "the UE has as many bearers as it may"};
}

// TS 29.274 table 8.57-1: the stricter the connections so far, the laxer a new one must be.
Finding CheckApnRestriction(const Case& c, const Apn& apn, const v1::PdnConnection* replaced) {
  constexpr int kExclusive = 4;
  int strictest = 0;
  for (const v1::PdnConnection& connection : c.connections()) {
    if (&connection == replaced || connection.emergency()) continue;
    strictest = std::max(strictest, static_cast<int>(connection.apn_restriction()));
  }
  if (strictest < kExclusive && strictest + apn.apn_restriction <= kExclusive) {
    return std::nullopt;
  }
  return Objection{Check::kApnRestriction, kApnRestrictionIncompatible,
                   "the APN may not be used beside the UE's others (TS 23.060 15.4)"};
}

Replaced CheckNewConnection(const Case& c, const Target& target, const Grant& grant) {
  if (Finding finding = CheckHandover(c)) return {finding};
  // To accept it as it is would let the UE past a replacement that the operator wants.
  if (target.replacement_withheld) {
    return {Objection{Check::kDuplicateConnection, kMultiplePdnConnectionsNotAllowed,
                      "the UE already has a connection to the APN that replaces this one"}};
  }
  const auto [duplicate, replaced] = CheckDuplicate(c, target, grant, target.entry->duplicates);
  if (duplicate) return {duplicate};
  if (Finding finding = CheckBearerLimit(c, replaced)) return {finding};
  if (Finding finding = CheckApnRestriction(c, *target.entry, replaced)) return {finding};
  return {.value = replaced};
}

Finding CheckDisconnect(const Case& c) {
  if (c.source().connections_size() > 1 || c.source().access().registration_without_pdn()) {
    return std::nullopt;
  }
  return Objection{Check::kLastConnection, kLastPdnDisconnectionNotAllowed,
                   "it is the UE's last connection (6.5.2.4)"};
}

Finding CheckQci(const Case& c, const Target& target) {
  if (target.entry == nullptr || c.message().qci == 0) return std::nullopt;
  const auto& qcis = target.entry->qcis;
  if (qcis.empty() || std::ranges::count(qcis, c.message().qci) > 0) return std::nullopt;
  return Objection{Check::kUnsupportedQci, kUnsupportedQci, "the APN does not offer this QCI"};
}

Finding CheckBearerResources(const Case& c, const Target& target) {
  const bool allocation = c.Is(kBearerResourceAllocation);
  if (c.request.emergency()) {
    return Objection{Check::kEmergencyConnection,
                     allocation ? kRequestRejectedUnspecified : kRejectedByGateway,
                     "the network alone sets up an emergency connection's bearers (6.5.3.6 b, "
                     "6.5.4.6 b)"};
  }
  if (const std::string_view aggregate = c.message().traffic_flow_aggregate; !aggregate.empty()) {
    if (const auto fault = nas::CheckTrafficFlowAggregate(aggregate, c.message().procedure)) {
      return Objection{Check::kTrafficFlow, fault->cause, fault->reason};
    }
  }
  if (Finding finding = CheckQci(c, target)) return finding;
  return allocation ? CheckBearerLimit(c, /*replaced=*/nullptr) : std::nullopt;
}

}  // namespace

Replaced CheckEmergencyConnections(const Case& c, const Target& target, const Grant& grant) {
  if (Finding finding = CheckHandover(c)) return {finding};
  // 6.5.1.6 a: a UE never has two emergency connections.
  const bool rejects = target.entry->duplicates == Duplicates::kReject;
  return CheckDuplicate(c, target, grant, rejects ? Duplicates::kReject : Duplicates::kReplace);
}

Replaced CheckConnections(const Case& c, const Target& target, const Grant& grant) {
  Replaced found = c.Is(kPdnConnectivity) ? CheckNewConnection(c, target, grant)
                   : c.Is(kPdnDisconnect) ? Replaced{CheckDisconnect(c)}
                                          : Replaced{CheckBearerResources(c, target)};
  if (!found.objection) c.notes.Explain("connections: no conflict");
  return found;
}

}  // namespace esm::policy
