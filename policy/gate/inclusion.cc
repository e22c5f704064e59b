#include "policy/gate/inclusion.h"

namespace esm::policy {
namespace {

using enum nas::Cause;
using enum nas::Procedure;

// Where the spec says when a procedure's reject has each IE.
struct Clauses {
  std::string_view back_off;
  std::string_view re_attempt;
};

Clauses ClausesOf(nas::Procedure procedure) {
  switch (procedure) {
    case kPdnConnectivity: return {"TS 24.301 8.3.19.3", "TS 24.301 8.3.19.4"};
    case kPdnDisconnect: return {"TS 24.301 8.3.21", "TS 24.301 8.3.21"};
    case kBearerResourceAllocation: return {"TS 24.301 8.3.7.3", "TS 24.301 8.3.7.4"};
    case kBearerResourceModification: return {"TS 24.301 8.3.9.3", "TS 24.301 8.3.9.4"};
  }
  return {};
}

// The causes that tell the UE to ask for another PDN type. #28 joined them in V17.2.0.
bool AsksForOtherPdnType(nas::Cause cause, const Situation& situation) {
  if (situation.procedure != kPdnConnectivity) return false;
  return nas::NamesPdnType(cause) ||
         (cause == kUnknownPdnType && situation.release >= Release::k17);
}

bool TakesNeitherIe(nas::Cause cause, nas::Procedure procedure) {
  switch (procedure) {
    case kPdnConnectivity:
      return cause == kPdnConnectionDoesNotExist || cause == kMaximumEpsBearersReached;
    case kBearerResourceAllocation: return cause == kMaximumEpsBearersReached;
    case kBearerResourceModification: return false;
    case kPdnDisconnect: return true;
  }
  return true;
}

}  // namespace

std::string Ban::ToString() const {
  std::string text(reason);
  if (!clause.empty()) text.append(" (").append(clause).append(")");
  return text;
}

std::optional<Ban> BackOffBan(nas::Cause cause, const Situation& situation) {
  const std::string_view clause = ClausesOf(situation.procedure).back_off;
  if (situation.procedure == kPdnDisconnect) {
    return Ban{"message", "PDN DISCONNECT REJECT has no back-off timer", clause};
  }
  if (TakesNeitherIe(cause, situation.procedure) || AsksForOtherPdnType(cause, situation)) {
    return Ban{"cause", "this cause takes no back-off timer", clause};
  }

  // The spec writes the next two bans for PDN connectivity and #26. We hold them more widely.
  const bool connectivity = situation.procedure == kPdnConnectivity;
  const bool congestion = cause == kInsufficientResources;
  const std::string_view procedure_clause = connectivity && congestion ? "TS 24.301 6.5.1.4.1" : "";
  if (situation.high_priority_access && congestion) {
    return Ban{"high_priority_access", "high priority access gets no timer with #26",
               procedure_clause};
  }
  if (situation.high_priority_access && connectivity && situation.release >= Release::k18 &&
      cause != kApnNotSupportedInRatAndPlmn) {
    return Ban{"high_priority_access",
               "from release 18, high priority access gets a timer only with #66",
               "TS 24.301 6.5.1.4.1"};
  }
  if (situation.emergency) {
    return Ban{"emergency", "an emergency request gets no timer", procedure_clause};
  }
  return std::nullopt;
}

std::optional<Ban> ReAttemptBan(nas::Cause cause, bool with_back_off, const Situation& situation) {
  const std::string_view clause = ClausesOf(situation.procedure).re_attempt;
  if (situation.procedure == kPdnDisconnect) {
    return Ban{"message", "PDN DISCONNECT REJECT has no Re-attempt indicator", clause};
  }
  if (cause == kInsufficientResources || TakesNeitherIe(cause, situation.procedure)) {
    return Ban{"cause", "this cause takes no Re-attempt indicator", clause};
  }
  const bool may_stand_alone =
      AsksForOtherPdnType(cause, situation) ||
      (cause == kApnNotSupportedInRatAndPlmn && situation.procedure == kPdnConnectivity);
  if (!with_back_off && !may_stand_alone) {
    return Ban{"no_timer", "with this cause a Re-attempt indicator needs a back-off timer", clause};
  }
  return std::nullopt;
}

// 5.3.9 and 5.2.2.3.3 let these UEs pass both timers. To send none is our own rule.
std::optional<Ban> EmmTimerBan(const Situation& situation) {
  if (situation.emergency) return Ban{"emergency", "an emergency attach gets no EMM timer", ""};
  if (situation.high_priority_access) {
    return Ban{"high_priority_access", "high priority access gets no EMM timer", ""};
  }
  return std::nullopt;
}

std::optional<Ban> TimerValueBan(nas::Cause cause, nas::Timer3 timer) {
  constexpr int kUnitOf320Hours = 6;
  if (timer.octet() >> 5 == kUnitOf320Hours) {
    return Ban{"value", "a back-off timer may not count in units of 320 hours",
               "TS 24.008 10.5.7.4a"};
  }
  if (cause == kInsufficientResources && timer.timed() && timer.duration() > kLongestT3396) {
    return Ban{"value", "with #26 the timer is at most 70 hours", "TS 24.008 11.2.3"};
  }
  return std::nullopt;
}

std::optional<Ban> CauseBan(nas::Cause cause) {
  if (cause != kSingleAddressBearersOnlyAllowed) return std::nullopt;
  return Ban{"cause", "#52 goes with an accept, never with a reject", "TS 24.301 6.2.2"};
}

std::vector<Ban> BrokenRules(const nas::Reject& reject, Situation situation) {
  situation.procedure = reject.procedure;
  std::vector<Ban> broken;
  const auto note = [&broken](const std::optional<Ban>& ban) {
    if (ban && !ban->clause.empty()) broken.push_back(*ban);
  };
  note(CauseBan(reject.cause));
  if (reject.ies.back_off) {
    note(BackOffBan(reject.cause, situation));
    note(TimerValueBan(reject.cause, *reject.ies.back_off));
  }
  if (reject.ies.re_attempt) {
    note(ReAttemptBan(reject.cause, reject.ies.back_off.has_value(), situation));
  }
  return broken;
}

std::vector<Ban> BrokenRules(const nas::Deactivation& deactivation) {
  std::vector<Ban> broken;
  if (!deactivation.t3396) return broken;
  if (deactivation.cause != kInsufficientResources) {
    broken.push_back({"cause", "a deactivation takes T3396 only with #26", "TS 24.301 8.3.12.3"});
  }
  if (const auto ban = TimerValueBan(deactivation.cause, *deactivation.t3396)) {
    broken.push_back(*ban);
  }
  return broken;
}

}  // namespace esm::policy
