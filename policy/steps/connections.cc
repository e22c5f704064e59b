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

bool IsDuplicate(const v1::PdnConnection& connection, const Case& c) {
  if (c.request.emergency() || connection.emergency()) {
    return c.request.emergency() && connection.emergency();
  }
  const auto type = nas::PdnTypeFromCode(connection.pdn_type());
  return (type == c.message().pdn_type || type == c.grant.pdn_type) &&
         ApnOf(connection, c) == c.apn;
}

// 6.5.1.6 a.
Finding CheckDuplicate(Case& c, Duplicates duplicates) {
  const auto& connections = c.connections();
  const auto duplicate = std::find_if(connections.begin(), connections.end(),
                                      [&c](const auto& other) { return IsDuplicate(other, c); });
  if (duplicate == connections.end() || duplicates == Duplicates::kAllow) return std::nullopt;
  // A connection that the UE knows by another name is one that it still uses.
  if (duplicates == Duplicates::kReject ||
      (!c.request.emergency() && !AsksAgainFor(*duplicate, c))) {
    return Objection{Check::kDuplicateConnection, kMultiplePdnConnectionsNotAllowed,
                     "the UE already has such a connection (6.5.1.6 a)"};
  }
  c.grant.replaces = &*duplicate;
  c.Explain("connections: it replaces that of bearer %d (6.5.1.6 a)",
            duplicate->default_bearer_id());
  return std::nullopt;
}

Finding CheckBearerLimit(const Case& c) {
  int bearers = 0;
  for (const v1::PdnConnection& connection : c.connections()) {
    if (&connection != c.grant.replaces) bearers += 1 + connection.dedicated_bearer_ids_size();
  }
  const auto& by_rat = c.policy.max_bearers_by_rat;
  const auto own = by_rat.find(c.source().access().rat());
  if (bearers < (own == by_rat.end() ? c.policy.max_bearers : own->second)) return std::nullopt;
  return Objection{Check::kBearerLimit, kMaximumEpsBearersReached,
                   "the UE has as many bearers as it may"};
}

// TS 29.274 table 8.57-1: the stricter the connections so far, the laxer a new one must be.
Finding CheckApnRestriction(const Case& c) {
  constexpr int kExclusive = 4;
  int strictest = 0;
  for (const v1::PdnConnection& connection : c.connections()) {
    if (&connection == c.grant.replaces || connection.emergency()) continue;
    strictest = std::max(strictest, static_cast<int>(connection.apn_restriction()));
  }
  if (strictest < kExclusive && strictest + c.outcome.apn->apn_restriction <= kExclusive) {
    return std::nullopt;
  }
  return Objection{Check::kApnRestriction, kApnRestrictionIncompatible,
                   "the APN may not be used beside the UE's others (TS 23.060 15.4)"};
}

Finding CheckNewConnection(Case& c) {
  if (Finding finding = CheckHandover(c)) return finding;
  // To accept it as it is would let the UE past a replacement that the operator wants.
  if (c.replacement_withheld) {
    return Objection{Check::kDuplicateConnection, kMultiplePdnConnectionsNotAllowed,
                     "the UE already has a connection to the APN that replaces this one"};
  }
  if (Finding finding = CheckDuplicate(c, c.outcome.apn->duplicates)) return finding;
  if (Finding finding = CheckBearerLimit(c)) return finding;
  return CheckApnRestriction(c);
}

Finding CheckDisconnect(const Case& c) {
  if (c.source().connections_size() > 1 || c.source().access().registration_without_pdn()) {
    return std::nullopt;
  }
  return Objection{Check::kLastConnection, kLastPdnDisconnectionNotAllowed,
                   "it is the UE's last connection (6.5.2.4)"};
}

Finding CheckQci(const Case& c) {
  if (c.outcome.apn == nullptr || c.message().qci == 0) return std::nullopt;
  const auto& qcis = c.outcome.apn->qcis;
  if (qcis.empty() || std::find(qcis.begin(), qcis.end(), c.message().qci) != qcis.end()) {
    return std::nullopt;
  }
  return Objection{Check::kUnsupportedQci, kUnsupportedQci, "the APN does not offer this QCI"};
}

Finding CheckBearerResources(const Case& c) {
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
  if (Finding finding = CheckQci(c)) return finding;
  return allocation ? CheckBearerLimit(c) : std::nullopt;
}

}  // namespace

Finding CheckEmergencyConnections(Case& c) {
  if (Finding finding = CheckHandover(c)) return finding;
  // 6.5.1.6 a: a UE never has two emergency connections.
  const Duplicates duplicates = c.outcome.apn->duplicates;
  return CheckDuplicate(c, duplicates == Duplicates::kAllow ? Duplicates::kReplace : duplicates);
}

Finding CheckConnections(Case& c) {
  Finding finding;
  if (c.Is(kPdnConnectivity)) {
    finding = CheckNewConnection(c);
  } else {
    finding = c.Is(kPdnDisconnect) ? CheckDisconnect(c) : CheckBearerResources(c);
  }
  if (!finding) c.Explain("connections: no conflict");
  return finding;
}

}  // namespace esm::policy
