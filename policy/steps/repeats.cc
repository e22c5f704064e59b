// What the device has asked for before: retransmissions, and the limit on its requests.
#include <algorithm>

#include "absl/hash/hash.h"
#include "policy/api/proto_time.h"
#include "policy/gate/exemption.h"
#include "policy/steps/steps.h"
#include "policy/ue/timers.h"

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

void RecognizeRetransmission(Case& c) {
  if (!MayBeRetransmitted(c)) return;
  c.earlier = c.state.devices->FindOpen(*c.request.imsi, c.message().pti, c.moment.now);
  c.retransmission = c.earlier && !c.source().has_failure() &&
                     c.earlier->retransmissions < kRetransmissions &&
                     c.earlier->message_hash == HashOf(c.message());
  if (c.retransmission) c.Explain("retransmission: it is decided afresh, but not counted again");
}

Finding CheckDeviceLimit(Case& c) {
  if (!c.policy.device_limit || c.state.devices == nullptr || !c.request.imsi ||
      c.request.asks_for_nothing() ||
      CongestionExemption(c.source().access(), /*emergency=*/false,
                          c.source().subscription().mps_priority())) {
    return std::nullopt;
  }
  if (!c.already_paid().device_limit) {
    if (const auto wait = c.state.devices->Count(*c.request.imsi, *c.policy.device_limit,
                                                 c.moment.now, c.source().dry_run())) {
      return Objection{.check = Check::kDeviceLimit,
                       .cause = nas::Cause::kInsufficientResources,
                       .reason = "the device has made as many requests as it may",
                       .at_least = *wait};
    }
  }
  c.charges.device_limit = true;
  return std::nullopt;
}

void NoteRequest(Case& c) {
  if (!MayBeRetransmitted(c) || c.source().dry_run()) return;
  const uint8_t pti = c.message().pti;
  if (!c.charges.any() || c.source().has_failure()) {
    if (c.earlier) c.state.devices->Close(*c.request.imsi, pti);
    return;
  }
  absl::Duration window = RetransmissionWindow(c.source().access().rat());
  // A UE that comes back after its timer has had the answer.
  if (c.response.back_off().has_duration()) {
    window = std::min(window, FromProto(c.response.back_off().duration()));
  }
  const int retransmissions = c.retransmission ? c.earlier->retransmissions + 1 : 0;
  c.state.devices->SetOpen(*c.request.imsi, pti,
                           {c.moment.now + window, HashOf(c.message()),
                            static_cast<uint8_t>(retransmissions), c.charges},
                           c.moment.now);
}

}  // namespace esm::policy
