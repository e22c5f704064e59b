// Whether there is room for the request, and what a gateway's failure says about that (6.3.5).
#include <algorithm>

#include "policy/gate/exemption.h"
#include "policy/state/back_off.h"
#include "policy/steps/steps.h"

namespace esm::policy {
namespace {

constexpr nas::Cause kCause = nas::Cause::kInsufficientResources;
// TS 29.274 8.4.
constexpr uint32_t kRemotePeerNotResponding = 100;

std::optional<std::string_view> ExemptionOf(const Case& c) {
  return CongestionExemption(c.source().access(), c.request.emergency(),
                             c.source().subscription().mps_priority());
}

// 6.5.1.4.2 lets a UE send exception data while T3396 runs.
bool Spares(const std::optional<Capacity>& capacity, const Case& c) {
  const v1::Access& access = c.source().access();
  return capacity && capacity->spares_exception_data &&
         access.establishment_cause() == v1::ESTABLISHMENT_CAUSE_MO_EXCEPTION_DATA &&
         (access.rat() == v1::RAT_NB_IOT || access.rat() == v1::RAT_UNSPECIFIED);
}

Demand DemandOf(const Case& c) {
  const Apn& apn = *c.outcome.apn;
  const auto needed = [&c](const std::optional<Capacity>& capacity) {
    return capacity && !c.already_paid().capacity && !Spares(capacity, c) ? &*capacity : nullptr;
  };
  return {.apn = c.apn,
          .apn_capacity = needed(apn.capacity),
          .group_capacity = c.outcome.rule != nullptr ? needed(c.outcome.rule->capacity) : nullptr,
          .follows_gateway = apn.follow_gateway_back_off &&
                             (c.message().low_priority || !apn.follow_for_low_priority_only),
          .low_priority = c.message().low_priority,
          .unprotected = c.source().access().unprotected(),
          .dry_run = c.source().dry_run(),
          .record = c.record ? &*c.record : nullptr,
          .device = c.request.imsi ? c.request.imsi->packed() : 0,
          .in_attach = c.message().in_attach};
}

// Then the place that the device holds for its other data must not hold this back.
bool EveryCapacitySpares(const Demand& demand, const Case& c) {
  return demand.apn_capacity == nullptr && demand.group_capacity == nullptr &&
         (Spares(c.outcome.apn->capacity, c) ||
          (c.outcome.rule != nullptr && Spares(c.outcome.rule->capacity, c)));
}

bool IsOverload(const v1::Failure& failure, nas::Cause mapped) {
  if (!failure.has_gtpv2_cause()) return failure.timeout() == v1::TIMEOUT_GATEWAY;
  return failure.gtpv2_cause() == kRemotePeerNotResponding || mapped == kCause;
}

Objection StoredBackOff(const Demand& demand, absl::Duration left, const Case& c) {
  Objection objection{Check::kStoredBackOff, kCause, "an earlier timer is still running (6.3.5)"};
  if (demand.paced_with_t3346() && c.record->booking != 0) {
    objection.refusal = {.check = objection.check, .t3346 = nas::Timer2::AtLeast(left)};
  }
  return objection;
}

}  // namespace

Finding CheckCongestion(Case& c) {
  if (PassesCongestion(c.message().procedure)) return std::nullopt;
  if (const auto exemption = ExemptionOf(c)) {
    c.Explain("congestion: %s is exempt (TS 23.401 4.3.7.4.2.1)", *exemption);
    return std::nullopt;
  }
  const Demand demand = DemandOf(c);
  if (EveryCapacitySpares(demand, c)) {
    c.Explain("congestion: the capacity spares exception data");
  } else if (const auto left = TimeLeft(c.record, c.message().low_priority, c.moment.now)) {
    return StoredBackOff(demand, *left, c);
  }
  if (c.state.congestion != nullptr) {
    if (const auto refusal = c.state.congestion->Admit(demand, c.moment)) {
      return Objection{.check = refusal->check,
                       .cause = kCause,
                       .reason = "there is no room for the request (6.3.5)",
                       .at_least = refusal->at_least,
                       .refusal = refusal};
    }
    c.charges.capacity = c.already_paid().capacity || demand.apn_capacity != nullptr ||
                         demand.group_capacity != nullptr;
  }
  c.Explain("congestion: none");
  return std::nullopt;
}

Objection LearnFromFailure(Case& c, nas::Cause mapped, Objection objection) {
  if (c.state.congestion == nullptr || c.outcome.apn == nullptr ||
      !IsOverload(c.source().failure(), mapped) || PassesCongestion(c.message().procedure) ||
      ExemptionOf(c)) {
    return objection;
  }
  const Demand demand = DemandOf(c);
  if (demand.apn_capacity == nullptr || !demand.apn_capacity->adaptive) return objection;
  if (objection.rule != nullptr) {
    c.state.congestion->NoteFailure(demand, c.moment.now);
    return objection;
  }
  const absl::Duration at_least = std::min(objection.at_least, kLongestT3396);
  // The same failure, reported again, takes no second place.
  const auto left = TimeLeft(c.record, c.message().low_priority, c.moment.now);
  if (left && *left >= at_least) return StoredBackOff(demand, *left, c);

  objection.cause = kCause;
  objection.reason = "the gateway of an adaptive APN is overloaded";
  objection.refusal = c.state.congestion->Fail(demand, c.moment, at_least);
  return objection;
}

}  // namespace esm::policy
