// What the device has asked for before: retransmissions, and the limit on its requests.
//
// A retransmission has the IMSI, PTI and message of the last request, outside an attach, with no
// failure reported and no timer ended in between. It is decided afresh, but takes no further step
// of a timer, no second place in a capacity and nothing more of the device's limit.
#include <algorithm>

#include "absl/hash/hash.h"
#include "policy/api/proto_time.h"
#include "policy/steps/steps.h"
#include "policy/ue/ue.h"

namespace esm::policy {
namespace {

// Of the decoded message, since each copy has a security header of its own.
uint32_t HashOf(const nas::Uplink& message) {
  return absl::HashOf(message.procedure, message.apn, message.pdn_type, message.request_type,
                      message.low_priority, message.bearer_id, message.qci,
                      message.traffic_flow_aggregate, message.cause);
}

// A UE sends its next copy as T3482 ends, so that copy comes later by the jitter of its way to us.
absl::Duration RetransmissionWindow(v1::Rat rat) {
  constexpr absl::Duration kJitter = absl::Milliseconds(500);
  // 4.7, table 10.3.1: NB-IoT and coverage enhancement lengthen the timer.
  const int longer_by = rat == v1::RAT_NB_IOT ? 180 : rat == v1::RAT_LTE_M ? 8 : 0;
  return kT3482 + absl::Seconds(longer_by) + kJitter;
}

bool MayBeRetransmitted(const Case& c) {
  return c.state.devices != nullptr && c.request.imsi && !c.message().in_attach &&
         !c.request.emergency();
}

}  // namespace

Past LookUpPast(const Case& c, const Target& target) {
  Past past;
  if (c.state.records != nullptr && c.CanHaveRecord(target)) {
    past.record = c.state.records->Find(*c.request.imsi, target.apn, c.moment.now);
  }
  if (!MayBeRetransmitted(c)) return past;
  past.earlier = c.state.devices->FindOpen(*c.request.imsi, c.message().pti, c.moment.now);
  past.retransmission = past.earlier && !c.source().has_failure() &&
                        past.earlier->retransmissions < kRetransmissions &&
                        past.earlier->message_hash == HashOf(c.message());
  if (past.retransmission) {
    c.notes.Explain("retransmission: it is decided afresh, but not counted again");
  }
  return past;
}

Found<bool> CheckDeviceLimit(const Case& c, const Past& past) {
  if (!c.policy.device_limit || c.state.devices == nullptr || !c.request.imsi ||
      c.request.asks_for_nothing() || c.exemption()) {
    return {};
  }
  if (past.already_paid().device_limit) return {.value = true};
  const auto wait = c.state.devices->Count(*c.request.imsi, *c.policy.device_limit, c.moment.now,
                                           c.source().dry_run());
  if (!wait) return {.value = true};
  return {Objection{.check = Check::kDeviceLimit,
                    .cause = nas::Cause::kInsufficientResources,
                    .reason = "the device has made as many requests as it may",
                    .at_least = *wait}};
}

void NoteRequest(const Case& c, const Past& past, Charges charges,
                 const v1::DecideResponse& response) {
  if (!MayBeRetransmitted(c) || c.source().dry_run()) return;
  const uint8_t pti = c.message().pti;
  if (!charges.any() || c.source().has_failure()) {
    if (past.earlier) c.state.devices->Close(*c.request.imsi, pti);
    return;
  }
  absl::Duration window = RetransmissionWindow(c.source().access().rat());
  // A UE that comes back after its timer has had the answer.
  if (response.back_off().has_duration()) {
    window = std::min(window, FromProto(response.back_off().duration()));
  }
  const int retransmissions = past.retransmission ? past.earlier->retransmissions + 1 : 0;
  c.state.devices->SetOpen(
      *c.request.imsi, pti,
      {c.moment.now + window, HashOf(c.message()), static_cast<uint8_t>(retransmissions), charges},
      c.moment.now);
}

}  // namespace esm::policy
