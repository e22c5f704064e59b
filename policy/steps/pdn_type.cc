// Which PDN type to grant (6.2.2, 6.5.1.3).
#include <algorithm>

#include "policy/steps/steps.h"

namespace esm::policy {
namespace {

using enum nas::Cause;
using enum nas::PdnType;
using Types = EnumSet<nas::PdnType>;

bool HasBothFamilies(Types types) { return types.Contains(kIpv4) && types.Contains(kIpv6); }

// The cause that names what the UE could have (B.1). Requires a set that is not empty.
nas::Cause OnlyAllowed(Types allowed) {
  if (HasBothFamilies(allowed)) return kIpv4v6OnlyAllowed;
  if (allowed.Contains(kIpv4)) return kIpv4OnlyAllowed;
  if (allowed.Contains(kIpv6)) return kIpv6OnlyAllowed;
  return allowed.Contains(kNonIp) ? kNonIpOnlyAllowed : kEthernetOnlyAllowed;
}

// Has no type if neither family is allowed.
Grant GrantDualStack(const Target& target, Types allowed) {
  const Apn& apn = *target.entry;
  if (HasBothFamilies(allowed) && !apn.single_address_bearers &&
      !target.subscribed_single_address) {
    return Grant{kIpv4v6};
  }
  const auto first = std::find_if(apn.pdn_types.begin(), apn.pdn_types.end(), [=](auto type) {
    return (type == kIpv4 || type == kIpv6) && allowed.Contains(type);
  });
  if (first == apn.pdn_types.end()) return {};
  // #52 sends the UE to ask for the other family, which is no use if it is not subscribed.
  const bool single = HasBothFamilies(allowed) ||
                      (apn.single_address_bearers && HasBothFamilies(target.subscribed));
  return Grant{*first, single ? kSingleAddressBearersOnlyAllowed : OnlyAllowed(allowed)};
}

}  // namespace

Types AllowedPdnTypes(const Target& target) {
  Types allowed;
  for (const nas::PdnType type : target.entry->pdn_types) {
    if (target.subscribed.Contains(type)) allowed.Add(type);
  }
  return allowed;
}

Found<Grant> ChoosePdnType(const Case& c, const Target& target) {
  const Types allowed = AllowedPdnTypes(target);
  if (allowed.empty()) {
    return {Objection{Check::kApnNotSubscribed, kServiceOptionNotSubscribed,
                      "none of the APN's PDN types is in the subscription"}};
  }

  const nas::PdnType requested = c.message().pdn_type.value_or(kIpv4v6);
  Grant grant;
  if (requested == kIpv4v6) {
    grant = GrantDualStack(target, allowed);
  } else if (allowed.Contains(requested)) {
    grant.pdn_type = requested;
  }
  if (!grant.pdn_type) {
    return {Objection{Check::kPdnType, OnlyAllowed(allowed),
                      "the PDN type that was asked for is not allowed (6.5.1.4.1)"}};
  }
  c.notes.Explain("pdn_type: %s is asked for, and %s is granted (6.2.2)", nas::Name(requested),
                  nas::Name(*grant.pdn_type));
  return {.value = grant};
}

}  // namespace esm::policy
