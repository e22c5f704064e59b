// Which APN a request is for, and whether this subscriber may use it.
#include <algorithm>

#include "nas/apn.h"
#include "policy/exemption.h"
#include "policy/steps/steps.h"

namespace esm::policy {
namespace {

using enum nas::Cause;
using enum nas::Procedure;

// An IMSI does not say how long its MNC is, so each home PLMN is tried as its start.
bool IsRoaming(const Case& c) {
  const auto& home = c.policy.home_plmns;
  return c.request.imsi && !home.empty() &&
         std::none_of(home.begin(), home.end(),
                      [&c](nas::Digits plmn) { return c.request.imsi->StartsWith(plmn); });
}

Facts FactsOf(const Case& c) {
  const v1::Access& access = c.source().access();
  Facts facts{.apn = c.apn,
              .imsi = c.request.imsi,
              .imei_tac = c.request.imei_tac,
              .serving_plmn = c.request.serving_plmn,
              .roaming = c.roaming,
              .rat = access.rat(),
              .pdn_type = c.message().pdn_type,
              .procedure = c.message().procedure,
              .in_attach = c.message().in_attach,
              .low_priority = c.message().low_priority,
              .establishment_cause = access.establishment_cause(),
              .time = c.moment.now};
  if (access.has_tracking_area_code()) facts.tracking_area = access.tracking_area_code();
  if (access.has_ue_release()) facts.ue_release = access.ue_release();
  if (c.Is(kPdnConnectivity)) facts.request_type = c.message().request_type;
  if (c.request.connection != nullptr) {
    facts.pdn_type = nas::PdnTypeFromCode(c.request.connection->pdn_type());
  }
  return facts;
}

std::string DefaultApn(const Case& c) {
  const std::string& subscribed = c.source().subscription().default_apn();
  return subscribed.empty() || subscribed == "*" ? c.policy.default_apn
                                                 : nas::NormalizeApn(subscribed);
}

std::string OrDefault(const std::string& apn, const Case& c) {
  return apn.empty() ? DefaultApn(c) : nas::NormalizeApn(apn);
}

// TS 23.003 9.1.1: "*" is no name that a UE could be granted.
const Apn* FindEntry(const Case& c) {
  return c.apn.empty() || c.apn == "*" ? nullptr : c.policy.FindApn(c.apn);
}

void ReplaceApn(Case& c) {
  if (c.policy.apn_replacements.entries().empty()) return;
  const ApnReplacement* replacement =
      c.policy.apn_replacements.FindFirst(FactsOf(c), [&c](const ApnReplacement& entry) {
        return !entry.only_if_unknown || FindEntry(c) == nullptr;
      });
  if (replacement == nullptr) return;
  std::string apn = OrDefault(replacement->apn, c);
  c.Explain("apn: %s replaces \"%s\" with \"%s\"", replacement->name, c.apn, apn);
  c.apn = std::move(apn);
}

// TS 29.272 7.3.30, TS 23.015 2.6B.
bool IsBarred(const Case& c) {
  constexpr uint32_t kAllPacketServices = 1U << 0;
  constexpr uint32_t kHomeAccessPoints = 1U << 1;
  constexpr uint32_t kVisitedAccessPoints = 1U << 2;
  uint32_t applicable = kAllPacketServices;
  if (c.roaming) {
    const bool local = c.outcome.apn != nullptr && c.outcome.apn->local_breakout;
    applicable |= local ? kVisitedAccessPoints : kHomeAccessPoints;
  }
  return (c.source().subscription().operator_determined_barring() & applicable) != 0;
}

// Over all entries with this name, since an HSS keeps IP and non-IP apart.
EnumSet<nas::PdnType> TypesListedFor(std::string_view apn, const v1::Subscription& subscription) {
  EnumSet<nas::PdnType> types;
  for (const v1::SubscribedApn& entry : subscription.apns()) {
    if (nas::NormalizeApn(entry.apn()) != apn) continue;
    if (entry.pdn_types().empty()) return kAnyPdnType;
    for (const int type : entry.pdn_types()) {
      if (type == v1::PDN_TYPE_IPV4V6) {
        types.Add(nas::PdnType::kIpv4);
        types.Add(nas::PdnType::kIpv6);
      } else {
        types.Add(static_cast<nas::PdnType>(type));
      }
    }
  }
  return types;
}

// Empty if the APN is not subscribed.
EnumSet<nas::PdnType> SubscribedPdnTypes(const Case& c) {
  const v1::Subscription& subscription = c.source().subscription();
  if (subscription.apns().empty()) return kAnyPdnType;
  // TS 23.003 9.2: the wildcard stands for the APNs that are not listed.
  for (const std::string_view name : {std::string_view(c.apn), std::string_view("*")}) {
    if (const auto types = TypesListedFor(name, subscription); !types.empty()) return types;
  }
  if (c.apn == nas::NormalizeApn(subscription.default_apn())) return kAnyPdnType;
  return {};
}

Finding CheckRat(Case& c) {
  const v1::Rat rat = c.source().access().rat();
  if (c.outcome.apn->rats.Admits(rat)) return std::nullopt;
  if (rat != v1::RAT_UNSPECIFIED) {
    return Objection{Check::kRatNotAllowed, kApnNotSupportedInRatAndPlmn,
                     "the APN is not offered on this RAT"};
  }
  // #66 can block a UE until it is switched off, which is too much for a guess.
  c.Warn("the APN is limited to some RATs, which was not checked: access.rat is not set");
  return std::nullopt;
}

}  // namespace

void ResolveApn(Case& c) {
  c.roaming = IsRoaming(c);
  if (!c.Is(kPdnConnectivity)) {
    if (c.request.connection != nullptr) c.apn = ApnOf(*c.request.connection, c);
  } else if (c.request.emergency()) {
    // 6.5.1.3: whatever APN the UE named.
    c.apn = c.policy.emergency_apn;
  } else {
    c.apn = OrDefault(c.message().apn, c);
    if (c.message().apn.empty() && !c.apn.empty()) {
      c.Explain("apn: the UE named none, so the default \"%s\" stands in (6.5.1.3)", c.apn);
    }
    ReplaceApn(c);
  }
  c.outcome.apn = FindEntry(c);
}

std::string ApnOf(const v1::PdnConnection& connection, const Case& c) {
  if (connection.apn().empty() && connection.emergency()) return c.policy.emergency_apn;
  return OrDefault(connection.apn(), c);
}

Finding CheckBarring(Case& c) {
  if (c.request.releases()) return std::nullopt;
  if (IsBarred(c)) {
    return Objection{Check::kBarring, kOperatorDeterminedBarring,
                     "the subscription bars this service (TS 23.015 2.6B)"};
  }
  if (c.Is(kPdnConnectivity) && c.source().access().attached_for_emergency()) {
    return Objection{Check::kAttachedForEmergency, kRequestRejectedUnspecified,
                     "a UE attached for emergency gets no other connection (6.5.1.6 d)"};
  }
  c.Explain("barring: none applies");
  return std::nullopt;
}

Finding CheckApn(Case& c) {
  if (!c.Is(kPdnConnectivity) && c.request.connection == nullptr) {
    return Objection{Check::kUnknownBearer, kInvalidEpsBearerIdentity,
                     "no connection has the bearer that it names (6.5.2.6, 6.5.3.6, 6.5.4.6)"};
  }
  // A UE may always give up what it has, even on an APN that it could no longer get.
  if (c.request.releases()) return std::nullopt;
  if (c.outcome.apn == nullptr) {
    return Objection{Check::kUnknownApn, kMissingOrUnknownApn,
                     c.apn.empty() ? "the UE named no APN, and there is no default"
                                   : "the APN is not in the policy"};
  }
  c.subscribed = SubscribedPdnTypes(c);
  if (c.subscribed.empty()) {
    return Objection{Check::kApnNotSubscribed, kServiceOptionNotSubscribed,
                     "the APN is not in the subscription"};
  }
  if (Finding finding = CheckRat(c)) return finding;
  c.Explain("apn: \"%s\" is open to this subscriber", c.apn);
  return std::nullopt;
}

Finding ApplyRules(Case& c) {
  const bool passes_congestion = PassesCongestion(c.message().procedure);
  const Rule* rule = c.policy.rules.FindFirst(FactsOf(c), [passes_congestion](const Rule& entry) {
    return !passes_congestion || entry.reject != kInsufficientResources;
  });
  c.outcome.rule = rule;
  if (rule == nullptr) {
    c.Explain("rules: none matches");
    return std::nullopt;
  }
  if (rule->reject) return Objection{Check::kDefault, *rule->reject, "the rule matches", rule};
  c.outcome.decided_by_rule = true;
  c.Explain("rules: %s matches and accepts, which ends the rules", rule->name);
  return std::nullopt;
}

}  // namespace esm::policy
