// What the steps of a decision share.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "absl/strings/str_format.h"
#include "esm/v1/decision.pb.h"
#include "nas/cause.h"
#include "nas/types.h"
#include "policy/model/check.h"
#include "policy/model/policy.h"
#include "policy/pacing/congestion.h"
#include "policy/request/request.h"
#include "policy/state/moment.h"
#include "policy/state/record.h"
#include "policy/steps/outcome.h"
#include "policy/steps/state.h"

namespace esm::policy {

// Why a step refuses the request.
struct Objection {
  Check check;
  nas::Cause cause;
  // Static text, for the explanation.
  std::string_view reason;
  // Set when it is this rule, and not `check`, that refuses.
  const Rule* rule = nullptr;
  // What is left of a gateway's back-off time: the least that the timer may be.
  absl::Duration at_least;
  // From step 9.
  std::optional<Refusal> refusal;
};

// What a step gives. Empty: the request goes on.
using Finding = std::optional<Objection>;

// What an accept will say.
struct Grant {
  std::optional<nas::PdnType> pdn_type;
  // #50, #51 or #52.
  std::optional<nas::Cause> cause;
  // To be released first.
  const v1::PdnConnection* replaces = nullptr;
};

// IPv4v6 is its two families.
inline constexpr EnumSet<nas::PdnType> kAnyPdnType = {
    nas::PdnType::kIpv4, nas::PdnType::kIpv6, nas::PdnType::kNonIp, nas::PdnType::kEthernet};

// One request on its way through the steps.
struct Case {
  const Request& request;
  const Policy& policy;
  const State& state;
  const Moment& moment;
  v1::DecideResponse& response;

  // The APN that is judged, normalized. Empty: there is none.
  std::string apn;
  // The APN that a replacement has set aside. Empty: none has.
  std::string replaced_apn;
  // A replacement matches, but would have made the request a duplicate of a working connection.
  bool replacement_withheld = false;
  bool roaming = false;
  // What the subscription allows on the APN. An emergency request is not held to it.
  EnumSet<nas::PdnType> subscribed = kAnyPdnType;
  // It allows both IP versions, but not on one bearer.
  bool subscribed_single_address = false;
  std::optional<Record> record;
  // The UE's last request with this PTI, and whether this is that one again.
  std::optional<OpenRequest> earlier;
  bool retransmission = false;
  Charges charges;
  Grant grant;
  Outcome outcome;

  const v1::DecideRequest& source() const { return *request.source; }
  const nas::Uplink& message() const { return request.message; }
  bool Is(nas::Procedure procedure) const { return message().procedure == procedure; }
  // A request for a connection has one even with no APN, as the UE has a timer for "no APN".
  bool CanHaveRecord() const {
    return request.imsi && !request.emergency() &&
           (!apn.empty() || Is(nas::Procedure::kPdnConnectivity));
  }
  // 5.5.1.2.7 f: an attach ends whatever the UE had.
  const google::protobuf::RepeatedPtrField<v1::PdnConnection>& connections() const {
    return (message().in_attach ? v1::DecideRequest::default_instance() : source()).connections();
  }
  // What an earlier copy of this request has paid for.
  Charges already_paid() const { return retransmission ? earlier->charges : Charges(); }
  bool explaining() const { return source().explain(); }

  template <typename... Args>
  void Explain(const absl::FormatSpec<Args...>& format, const Args&... args) {
    if (explaining()) response.mutable_explanation()->add_steps(absl::StrFormat(format, args...));
  }

  void Warn(std::string_view warning) { response.add_warnings(std::string(warning)); }
};

}  // namespace esm::policy
