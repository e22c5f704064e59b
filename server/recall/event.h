// One decision, on its way from the thread that made it to the history and the leaders.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "absl/time/time.h"
#include "esm/v1/decision.pb.h"
#include "policy/model/policy.h"
#include "policy/request/request.h"

namespace esm::recall {

struct Event {
  struct Facts {
    int64_t unix_millis = 0;
    // Both as nas::Digits::packed(). Zero: not given.
    uint64_t imsi = 0;
    uint64_t imei = 0;
    // Stands for the procedure and the APN that was judged.
    uint32_t goal = 0;
    // The octet of the Back-off timer value IE. Zero without one.
    uint8_t timer = 0;
    // The digits of the IMSI's MCC and MNC, if the policy says. Otherwise zero.
    uint8_t plmn_size = 0;
    uint8_t cause = 0;
    // A reject, or an ESM STATUS.
    bool refused = false;
    // It asks for something, as a disconnect does not.
    bool wants = false;
    bool secured = false;
    bool apn_unreadable = false;
    bool apn_in_policy = false;
  };

  Facts facts;
  // As the UE spelled it.
  std::string_view apn;
  std::string_view decided_by;
  // A serialized DecideRequest. Empty if it was too long to keep.
  std::string_view request;
  // If it was refused: a serialized DecideResponse, and, unless the UE's message was faulty, the
  // EsmRequest without its APN, PTI and packet filters.
  std::string_view response;
  std::string_view form;
};

// What a responder has in hand after a decision.
struct Decided {
  absl::Time time;
  const policy::Policy& policy;
  const policy::Request& request;
  const v1::DecideResponse& response;
  std::string_view request_bytes;
  std::string_view response_bytes;
};

void AppendEvent(const Decided& decided, std::string& events);

// Takes the first off what AppendEvent() wrote. It points into that.
Event TakeEvent(std::string_view& events);

}  // namespace esm::recall
