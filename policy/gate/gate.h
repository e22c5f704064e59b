// The one place that every outgoing timer and Re-attempt indicator passes.
#pragma once

#include <optional>
#include <string_view>

#include "esm/v1/decision.pb.h"
#include "nas/cause.h"
#include "nas/downlink.h"
#include "nas/types.h"
#include "policy/gate/inclusion.h"

namespace esm::policy {

struct Gated {
  nas::RetryIes ies;
  // Why an IE that was wanted is not in `ies`.
  std::optional<Ban> back_off_withheld;
  std::optional<Ban> re_attempt_withheld;
};

// Removes whatever the spec forbids.
inline Gated Gate(nas::Cause cause, const nas::RetryIes& wanted, const Situation& situation) {
  Gated gated;
  if (wanted.back_off) {
    gated.back_off_withheld = BackOffBan(cause, situation);
    if (!gated.back_off_withheld) gated.back_off_withheld = TimerValueBan(cause, *wanted.back_off);
    if (!gated.back_off_withheld) gated.ies.back_off = wanted.back_off;
  }
  if (wanted.re_attempt) {
    gated.re_attempt_withheld = ReAttemptBan(cause, gated.ies.back_off.has_value(), situation);
    if (!gated.re_attempt_withheld) gated.ies.re_attempt = wanted.re_attempt;
  }
  return gated;
}

struct EmmTimers {
  std::optional<nas::Timer2> t3346;
  std::optional<nas::Timer2> t3402;
};

struct GatedEmm {
  EmmTimers timers;
  std::optional<Ban> withheld;
};

inline GatedEmm Gate(const EmmTimers& wanted, const Situation& situation) {
  if (!wanted.t3346 && !wanted.t3402) return {};
  if (const std::optional<Ban> ban = EmmTimerBan(situation)) return {.withheld = ban};
  return {wanted};
}

// Whom and what congestion control leaves alone.

// 6.3.5, 6.5.4.4.1: congestion holds back only a request for something new.
constexpr bool PassesCongestion(nas::Procedure procedure) {
  return procedure == nas::Procedure::kPdnDisconnect ||
         procedure == nas::Procedure::kBearerResourceModification;
}

// Why congestion control must leave this UE alone (TS 23.401 4.3.7.4.2.1), as a word for
// `decided_by`. Empty: it need not.
inline std::optional<std::string_view> CongestionExemption(const v1::Access& access, bool emergency,
                                                           bool mps_priority) {
  if (emergency || access.attached_for_emergency() ||
      access.establishment_cause() == v1::ESTABLISHMENT_CAUSE_EMERGENCY) {
    return "emergency";
  }
  if (access.establishment_cause() == v1::ESTABLISHMENT_CAUSE_HIGH_PRIORITY_ACCESS) {
    return "high_priority_access";
  }
  if (mps_priority) return "mps_priority";
  return std::nullopt;
}

}  // namespace esm::policy
