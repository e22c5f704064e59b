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
#include "policy/check.h"
#include "policy/congestion/congestion.h"
#include "policy/decide.h"
#include "policy/moment.h"
#include "policy/policy.h"
#include "policy/record.h"
#include "policy/request.h"
#include "policy/state.h"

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
  bool roaming = false;
  // What the subscription allows on the APN. An emergency request is not held to it.
  EnumSet<nas::PdnType> subscribed = kAnyPdnType;
  std::optional<Record> record;
  Grant grant;
  Outcome outcome;

  const v1::DecideRequest& source() const { return *request.source; }
  const nas::Uplink& message() const { return request.message; }
  bool Is(nas::Procedure procedure) const { return message().procedure == procedure; }
  bool CanHaveRecord() const { return request.imsi && !apn.empty() && !request.emergency(); }
  bool explaining() const { return source().explain(); }

  template <typename... Args>
  void Explain(const absl::FormatSpec<Args...>& format, const Args&... args) {
    if (explaining()) response.mutable_explanation()->add_steps(absl::StrFormat(format, args...));
  }

  void Warn(std::string_view warning) { response.add_warnings(std::string(warning)); }
};

}  // namespace esm::policy
