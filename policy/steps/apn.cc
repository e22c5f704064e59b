// Which APN a request is for, and what the subscription says of it.
//
// A replacement never ends a connection. If a UE is connected to "campus" and asks for "ims", which
// is replaced by "campus", it is refused as if nothing had been replaced, or else with #55.
#include "nas/apn.h"

#include <algorithm>
#include <utility>

#include "policy/steps/steps.h"

namespace esm::policy {
namespace {

using enum nas::PdnType;
using Types = EnumSet<nas::PdnType>;

// An IMSI does not say how long its MNC is, so each home PLMN is tried as its start.
bool IsRoaming(const Case& c) {
  const auto& home = c.policy.home_plmns;
  return c.request.imsi && !home.empty() && std::ranges::none_of(home, [&c](nas::Digits plmn) {
           return c.request.imsi->StartsWith(plmn);
         });
}

// TS 23.003 9.1.1: "*" is no name that a UE could be granted.
bool IsName(const std::string& apn) { return !apn.empty() && apn != "*"; }

const Apn* FindEntry(const std::string& apn, const Policy& policy) {
  return IsName(apn) ? policy.FindApn(apn) : nullptr;
}

Types FamiliesOf(nas::PdnType type) { return type == kIpv4v6 ? Types{kIpv4, kIpv6} : Types{type}; }

bool ListsNoTypes(const v1::SubscribedApn& entry) {
  return entry.pdn_types().empty() && !entry.ipv4_or_ipv6();
}

Types TypesOf(const v1::SubscribedApn& entry) {
  if (ListsNoTypes(entry)) return kAnyPdnType;
  Types types = entry.ipv4_or_ipv6() ? FamiliesOf(kIpv4v6) : Types();
  for (const int type : entry.pdn_types()) {
    types = types | FamiliesOf(static_cast<nas::PdnType>(type));
  }
  return types;
}

// The one subscribed APN that has one of `wanted`. Empty if there is none, or several.
std::string OnlyApnWith(Types wanted, const Case& c) {
  std::string only;
  for (const v1::SubscribedApn& entry : c.source().subscription().apns()) {
    std::string name = nas::NormalizeApn(entry.apn());
    if (!IsName(name) || name == c.policy.emergency_apn || (TypesOf(entry) & wanted).empty()) {
      continue;
    }
    // An entry with no types has those that the network offers on its APN.
    const Apn* offered = c.policy.FindApn(name);
    const auto is_wanted = [wanted](nas::PdnType type) { return wanted.Contains(type); };
    if (ListsNoTypes(entry) && offered != nullptr &&
        std::ranges::none_of(offered->pdn_types, is_wanted)) {
      continue;
    }
    if (!only.empty() && only != name) return {};
    only = std::move(name);
  }
  return only;
}

// 6.5.1.3, TS 29.272 7.3.34: there is one each for IP, non-IP and Ethernet.
std::string DefaultApn(std::optional<nas::PdnType> type, const Case& c) {
  const v1::Subscription& subscription = c.source().subscription();
  const bool ip = type != kNonIp && type != kEthernet;
  const std::string& named = ip               ? subscription.default_apn()
                             : type == kNonIp ? subscription.default_non_ip_apn()
                                              : subscription.default_ethernet_apn();
  if (IsName(named)) return nas::NormalizeApn(named);
  if (std::string only = OnlyApnWith(FamiliesOf(ip ? kIpv4v6 : *type), c); !only.empty()) {
    return only;
  }
  // It may not have the type, and then the reject says which it has.
  return IsName(subscription.default_apn()) ? nas::NormalizeApn(subscription.default_apn())
                                            : c.policy.default_apn;
}

std::string OrDefault(const std::string& apn, const Case& c) {
  return apn.empty() ? DefaultApn(c.message().pdn_type, c) : nas::NormalizeApn(apn);
}

struct Subscribed {
  // Empty: the APN is not subscribed.
  Types types;
  bool dual_stack = false;
};

// Over all entries with this name, since an HSS keeps IP and non-IP apart.
Subscribed ListedFor(std::string_view apn, const v1::Subscription& subscription) {
  Subscribed listed;
  for (const v1::SubscribedApn& entry : subscription.apns()) {
    if (nas::NormalizeApn(entry.apn()) != apn) continue;
    const Types types = TypesOf(entry);
    listed.types = listed.types | types;
    listed.dual_stack |= !entry.ipv4_or_ipv6() && (types.Contains(kIpv4) || types.Contains(kIpv6));
  }
  return listed;
}

bool IsSubscribedDefault(const std::string& apn, const v1::Subscription& subscription) {
  const auto is = [&apn](const std::string& name) {
    return !name.empty() && nas::NormalizeApn(name) == apn;
  };
  return is(subscription.default_apn()) || is(subscription.default_non_ip_apn()) ||
         is(subscription.default_ethernet_apn());
}

// TS 23.401 4.3.12.9.
bool IsForEmergenciesOnly(const std::string& apn, const Policy& policy) {
  return IsName(apn) && apn == policy.emergency_apn && apn != policy.default_apn &&
         !policy.open_emergency_apn;
}

Subscribed SubscribedOn(const std::string& apn, const Case& c) {
  constexpr Subscribed kAnything = {kAnyPdnType, true};
  const v1::Subscription& subscription = c.source().subscription();
  if (subscription.no_apns()) return {};
  if (const Subscribed named = ListedFor(apn, subscription); !named.types.empty()) return named;
  const bool is_default = IsSubscribedDefault(apn, subscription);
  if (!is_default && c.Is(nas::Procedure::kPdnConnectivity) &&
      IsForEmergenciesOnly(apn, c.policy)) {
    return {};
  }
  // TS 23.003 9.2: the wildcard stands for the APNs that are not listed.
  if (const Subscribed any = ListedFor("*", subscription); !any.types.empty()) return any;
  return is_default || subscription.apns().empty() ? kAnything : Subscribed();
}

bool Applies(const ApnReplacement& entry, const Case& c, const Target& target) {
  return (!entry.only_if_unknown && !entry.only_if_unsubscribed) ||
         (entry.only_if_unknown && FindEntry(target.apn, c.policy) == nullptr) ||
         (entry.only_if_unsubscribed && SubscribedOn(target.apn, c).types.empty());
}

// Whether the UE has a connection to `apn` that it did not ask for by this request's name, and of
// which the request would be a duplicate there.
bool WouldCollide(const std::string& apn, const Case& c, const Target& target) {
  const Apn* entry = FindEntry(apn, c.policy);
  if (entry == nullptr || entry->duplicates == Duplicates::kAllow) return false;
  const nas::PdnType asked = c.message().pdn_type.value_or(kIpv4v6);
  return std::ranges::any_of(c.connections(), [&](const v1::PdnConnection& connection) {
    const auto type = nas::PdnTypeFromCode(connection.pdn_type());
    return type && (type == asked || FamiliesOf(asked).Contains(*type)) &&
           !connection.emergency() && ApnOf(connection, c) == apn &&
           (connection.activation_apn().empty() ||
            nas::NormalizeApn(connection.activation_apn()) != target.apn);
  });
}

void ReplaceApn(const Case& c, Target& target) {
  if (c.policy.apn_replacements.entries().empty()) return;
  const ApnReplacement* replacement = c.policy.apn_replacements.FindFirst(
      FactsOf(c, target), [&](const ApnReplacement& entry) { return Applies(entry, c, target); });
  if (replacement == nullptr) return;
  std::string apn = OrDefault(replacement->apn, c);
  if (apn == target.apn) return;
  if (WouldCollide(apn, c, target)) {
    target.replacement_withheld = true;
    c.notes.Explain("apn: %s is not applied, since the UE already has a connection to \"%s\"",
                    replacement->name, apn);
    return;
  }
  c.notes.Explain("apn: %s replaces \"%s\" with \"%s\"", replacement->name, target.apn, apn);
  target.replaced_apn = std::exchange(target.apn, std::move(apn));
}

}  // namespace

Target ResolveApn(const Case& c) {
  Target target{.roaming = IsRoaming(c)};
  if (!c.Is(nas::Procedure::kPdnConnectivity)) {
    if (c.request.connection != nullptr) target.apn = ApnOf(*c.request.connection, c);
  } else if (c.request.emergency()) {
    // 6.5.1.3: whatever APN the UE named.
    target.apn = c.policy.emergency_apn;
  } else {
    target.apn = OrDefault(c.message().apn, c);
    if (c.message().apn.empty() && !target.apn.empty()) {
      c.notes.Explain("apn: the UE named none, so the default \"%s\" stands in (6.5.1.3)",
                      target.apn);
    }
    ReplaceApn(c, target);
  }
  target.entry = FindEntry(target.apn, c.policy);
  if (c.request.emergency()) return target;
  const Subscribed subscribed = SubscribedOn(target.apn, c);
  target.subscribed = subscribed.types;
  target.subscribed_single_address = !subscribed.dual_stack && target.subscribed.Contains(kIpv4);
  return target;
}

std::string ApnOf(const v1::PdnConnection& connection, const Case& c) {
  if (!connection.apn().empty()) return nas::NormalizeApn(connection.apn());
  return connection.emergency() ? c.policy.emergency_apn
                                : DefaultApn(nas::PdnTypeFromCode(connection.pdn_type()), c);
}

bool AsksAgainFor(const v1::PdnConnection& connection, const Case& c, const Target& target) {
  const std::string known_as = connection.activation_apn().empty()
                                   ? ApnOf(connection, c)
                                   : nas::NormalizeApn(connection.activation_apn());
  return known_as == (target.replaced_apn.empty() ? target.apn : target.replaced_apn);
}

}  // namespace esm::policy
