// Whether this subscriber may use the APN.
#include "policy/steps/steps.h"

namespace esm::policy {
namespace {

using enum nas::Cause;
using enum nas::Procedure;

// TS 29.272 7.3.30, TS 23.015 2.6B.
constexpr uint32_t kAllPacketServices = 1U << 0;
constexpr uint32_t kHomeAccessPoints = 1U << 1;
constexpr uint32_t kVisitedAccessPoints = 1U << 2;

bool IsBarred(const Case& c, const Target& target) {
  const uint32_t barred = c.source().subscription().operator_determined_barring();
  if ((barred & kAllPacketServices) != 0) return true;
  // An attach without PDN uses no access point.
  if ((barred & (kHomeAccessPoints | kVisitedAccessPoints)) == 0 ||
      c.message().kind != nas::UplinkKind::kRequest) {
    return false;
  }
  if (c.policy.home_plmns.empty()) {
    c.notes.Warn(
        "subscription.operator_determined_barring: the barring of a roamer's access points was "
        "not checked, since the policy has no home_plmns");
  }
  const bool local = target.entry != nullptr && target.entry->local_breakout;
  return target.roaming && (barred & (local ? kVisitedAccessPoints : kHomeAccessPoints)) != 0;
}

Finding CheckRat(const Case& c, const Target& target) {
  const v1::Rat rat = c.source().access().rat();
  if (target.entry->rats.Admits(rat)) return std::nullopt;
  if (rat != v1::RAT_UNSPECIFIED) {
    return Objection{Check::kRatNotAllowed, kApnNotSupportedInRatAndPlmn,
                     "the APN is not offered on this RAT"};
  }
  // #66 can block a UE until it is switched off, which is too much for a guess.
  c.notes.Warn("the APN is limited to some RATs, which was not checked: access.rat is not set");
  return std::nullopt;
}

}  // namespace

Finding CheckBarring(const Case& c, const Target& target) {
  if (c.request.asks_for_nothing()) return std::nullopt;
  if (IsBarred(c, target)) {
    return Objection{Check::kBarring, kOperatorDeterminedBarring,
                     "the subscription bars this service (TS 23.015 2.6B)"};
  }
  if (c.Is(kPdnConnectivity) && c.source().access().attached_for_emergency()) {
    return Objection{Check::kAttachedForEmergency, kRequestRejectedUnspecified,
                     "a UE attached for emergency gets no other connection (6.5.1.6 d)"};
  }
  c.notes.Explain("barring: none applies");
  return std::nullopt;
}

Finding CheckApn(const Case& c, const Target& target) {
  if (!c.Is(kPdnConnectivity) && c.request.connection == nullptr) {
    return Objection{Check::kUnknownBearer, kInvalidEpsBearerIdentity,
                     "no connection has the bearer that it names (6.5.2.6, 6.5.3.6, 6.5.4.6)"};
  }
  // A UE may always give up what it has, even on an APN that it could no longer get.
  if (c.request.asks_for_nothing()) return std::nullopt;
  if (target.entry == nullptr) {
    return Objection{Check::kUnknownApn, kMissingOrUnknownApn,
                     target.apn.empty() ? "the UE named no APN, and there is no default"
                                        : "the APN is not in the policy"};
  }
  if (target.subscribed.empty()) {
    return Objection{Check::kApnNotSubscribed, kServiceOptionNotSubscribed,
                     target.apn == c.policy.emergency_apn
                         ? "the APN is for emergencies, and the subscription does not name it"
                         : "the APN is not in the subscription"};
  }
  if (Finding finding = CheckRat(c, target)) return finding;
  c.notes.Explain("apn: \"%s\" is open to this subscriber", target.apn);
  return std::nullopt;
}

}  // namespace esm::policy
