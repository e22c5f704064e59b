// Whether there is room for the request, and what a gateway's failure says about that (6.3.5).
#include <algorithm>

#include "policy/gate/gate.h"
#include "policy/model/gtpv2.h"
#include "policy/pacing/order_key.h"
#include "policy/state/back_off.h"
#include "policy/steps/steps.h"

namespace esm::policy {
namespace {

using enum nas::Cause;

// 6.5.1.4.2 lets a UE send exception data while T3396 runs.
bool Spares(const std::optional<Capacity>& capacity, const Case& c) {
  const v1::Access& access = c.source().access();
  return capacity && capacity->spares_exception_data &&
         access.establishment_cause() == v1::ESTABLISHMENT_CAUSE_MO_EXCEPTION_DATA &&
         (access.rat() == v1::RAT_NB_IOT || access.rat() == v1::RAT_UNSPECIFIED);
}

Demand DemandOf(const Case& c, const Target& target, const Past& past, const Rule* rule) {
  const Apn& apn = *target.entry;
  const auto needed = [&](const std::optional<Capacity>& capacity) {
    return capacity && !past.already_paid().capacity && !Spares(capacity, c) ? &*capacity : nullptr;
  };
  return {.apn = target.apn,
          .apn_capacity = needed(apn.capacity),
          .group_capacity = rule != nullptr ? needed(rule->capacity) : nullptr,
          .follows_gateway = apn.follow_gateway_back_off &&
                             (c.message().low_priority || !apn.follow_for_low_priority_only),
          .low_priority = c.message().low_priority,
          .unprotected = c.source().access().unprotected(),
          .dry_run = c.source().dry_run(),
          .record = past.record ? &*past.record : nullptr,
          .device = c.request.imsi ? c.request.imsi->packed() : 0,
          .in_attach = c.message().in_attach};
}

// Then the place that the device holds for its other data must not hold this back.
bool EveryCapacitySpares(const Demand& demand, const Case& c, const Apn& apn, const Rule* rule) {
  return demand.apn_capacity == nullptr && demand.group_capacity == nullptr &&
         (Spares(apn.capacity, c) || (rule != nullptr && Spares(rule->capacity, c)));
}

bool IsOverload(const v1::Failure& failure, nas::Cause mapped) {
  if (!failure.has_gtpv2_cause()) return failure.timeout() == v1::TIMEOUT_GATEWAY;
  return failure.gtpv2_cause() == gtpv2::kRemotePeerNotResponding ||
         mapped == kInsufficientResources;
}

Objection StoredBackOff(const Demand& demand, absl::Duration left) {
  Objection objection{Check::kStoredBackOff, kInsufficientResources,
                      "an earlier timer is still running (6.3.5)"};
  if (demand.paced_with_t3346() && demand.record->booking != 0) {
    objection.refusal = {.check = objection.check, .t3346 = nas::Timer2::AtLeast(left)};
  }
  return objection;
}

// An order for a device model or a rule. Unlike one for an APN, it comes before the reject that the
// request would get, since a looping device takes no notice of that.
bool MayBeShed(const Case& c) {
  return c.state.congestion != nullptr && c.state.congestion->HasOrders(c.moment.now) &&
         !PassesCongestion(c.message().procedure) && !c.exemption();
}

Finding Shed(const Case& c, const std::string& key, std::string_view reason) {
  if (!c.state.congestion->Sheds(key, c.moment)) return std::nullopt;
  return Objection{.check = Check::kManualCongestion,
                   .cause = kInsufficientResources,
                   .reason = reason,
                   .refusal = Refusal{.check = Check::kManualCongestion}};
}

}  // namespace

Finding CheckModelOrder(const Case& c) {
  if (!c.request.imei_tac || !MayBeShed(c)) return std::nullopt;
  return Shed(c, ModelKey(*c.request.imei_tac), "the operator sheds this device model");
}

Finding CheckRuleOrder(const Case& c, const Rule* rule) {
  if (rule == nullptr || !MayBeShed(c)) return std::nullopt;
  return Shed(c, RuleKey(rule->name), "the operator sheds what this rule matches");
}

Found<bool> CheckCongestion(const Case& c, const Target& target, const Past& past,
                            const Rule* rule) {
  if (PassesCongestion(c.message().procedure)) return {};
  if (const auto exemption = c.exemption()) {
    c.notes.Explain("congestion: %s is exempt (TS 23.401 4.3.7.4.2.1)", *exemption);
    return {};
  }
  const Demand demand = DemandOf(c, target, past, rule);
  if (EveryCapacitySpares(demand, c, *target.entry, rule)) {
    c.notes.Explain("congestion: the capacity spares exception data");
  } else if (const auto left = TimeLeft(past.record, c.message().low_priority, c.moment.now)) {
    return {StoredBackOff(demand, *left)};
  }
  Congestion* const books = c.state.congestion;
  if (const auto refusal = books != nullptr ? books->Admit(demand, c.moment) : std::nullopt) {
    return {Objection{.check = refusal->check,
                      .cause = kInsufficientResources,
                      .reason = "there is no room for the request (6.3.5)",
                      .at_least = refusal->at_least,
                      .refusal = refusal}};
  }
  c.notes.Explain("congestion: none");
  return {.value =
              books != nullptr && (past.already_paid().capacity || demand.apn_capacity != nullptr ||
                                   demand.group_capacity != nullptr)};
}

Objection LearnFromFailure(const Case& c, const Target& target, const Past& past, nas::Cause mapped,
                           Objection objection) {
  if (c.state.congestion == nullptr || target.entry == nullptr ||
      !IsOverload(c.source().failure(), mapped) || PassesCongestion(c.message().procedure) ||
      c.exemption()) {
    return objection;
  }
  const Demand demand = DemandOf(c, target, past, objection.rule);
  if (demand.apn_capacity == nullptr || !demand.apn_capacity->adaptive) return objection;
  if (objection.rule != nullptr) {
    c.state.congestion->NoteFailure(demand, c.moment.now);
    return objection;
  }
  const absl::Duration at_least = std::min(objection.at_least, kLongestT3396);
  // The same failure, reported again, takes no second place.
  const auto left = TimeLeft(past.record, c.message().low_priority, c.moment.now);
  if (left && *left >= at_least) return StoredBackOff(demand, *left);

  objection.cause = kInsufficientResources;
  objection.reason = "the gateway of an adaptive APN is overloaded";
  objection.refusal = c.state.congestion->Fail(demand, c.moment, at_least);
  return objection;
}

}  // namespace esm::policy
