// What the steps of a decision are given, and what they find.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "absl/strings/str_format.h"
#include "esm/v1/decision.pb.h"
#include "nas/cause.h"
#include "nas/types.h"
#include "policy/gate/gate.h"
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
  // Set when it is congestion control that refuses.
  std::optional<Refusal> refusal;
};

// What a step gives. Empty: the request goes on.
using Finding = std::optional<Objection>;

// What a step gives that also finds something out. With an objection, `value` is its default.
template <typename Value>
struct Found {
  Finding objection;
  Value value = {};
};

// The PDN type that an accept will have.
struct Grant {
  std::optional<nas::PdnType> pdn_type;
  // #50, #51 or #52.
  std::optional<nas::Cause> cause;
};

// IPv4v6 is its two families.
inline constexpr EnumSet<nas::PdnType> kAnyPdnType = {
    nas::PdnType::kIpv4, nas::PdnType::kIpv6, nas::PdnType::kNonIp, nas::PdnType::kEthernet};

// The APN that a request is for, and how the subscriber stands to it.
struct Target {
  // Normalized. Empty: there is none.
  std::string apn;
  // Null if the APN is not in the policy.
  const Apn* entry = nullptr;
  // The APN that a replacement has set aside. Empty: none has.
  std::string replaced_apn;
  // A replacement matches, but would have made the request a duplicate of a working connection.
  bool replacement_withheld = false;
  bool roaming = false;
  // What the subscription allows on the APN. An emergency request is not held to it.
  EnumSet<nas::PdnType> subscribed = kAnyPdnType;
  // It allows both IP versions, but not on one bearer.
  bool subscribed_single_address = false;
};

// What is remembered of the device.
struct Past {
  std::optional<Record> record;
  // The UE's last request with this PTI, and whether this is that one again.
  std::optional<OpenRequest> earlier;
  bool retransmission = false;

  // What an earlier copy of this request has paid for.
  Charges already_paid() const { return retransmission ? earlier->charges : Charges(); }
};

// What the steps have come to, before it is put into a message.
struct Ruling {
  Finding objection;
  // The rule that matched, even if it accepted and a later step refused. Null: none.
  const Rule* rule = nullptr;
  Charges charges;

  // The rest is for an accept.
  Grant grant;
  // To be released first.
  const v1::PdnConnection* replaces = nullptr;
  Check accepted_by = Check::kDefault;
};

// The explanation and the warnings of a response. A step can add to them but cannot read them, so
// they carry nothing from one step to the next.
class Notes {
 public:
  // Discards all.
  Notes() = default;
  Notes(v1::DecideResponse& response, bool explaining)
      : response_(&response), explaining_(explaining) {}

  bool explaining() const { return explaining_; }

  template <typename... Args>
  void Explain(const absl::FormatSpec<Args...>& format, const Args&... args) const {
    if (explaining_) response_->mutable_explanation()->add_steps(absl::StrFormat(format, args...));
  }

  void Warn(std::string_view warning) const {
    if (response_ != nullptr) response_->add_warnings(std::string(warning));
  }

 private:
  v1::DecideResponse* response_ = nullptr;
  bool explaining_ = false;
};

// What every step is given, and none changes.
struct Case {
  const Request& request;
  const Policy& policy;
  const State& state;
  const Moment& moment;
  Notes notes;

  const v1::DecideRequest& source() const { return *request.source; }
  const nas::Uplink& message() const { return request.message; }
  bool Is(nas::Procedure procedure) const { return message().procedure == procedure; }
  // A request for a connection has one even with no APN, as the UE has a timer for "no APN".
  bool CanHaveRecord(const Target& target) const {
    return request.imsi && !request.emergency() &&
           (!target.apn.empty() || Is(nas::Procedure::kPdnConnectivity));
  }
  // 5.5.1.2.7 f: an attach ends whatever the UE had.
  const google::protobuf::RepeatedPtrField<v1::PdnConnection>& connections() const {
    return (message().in_attach ? v1::DecideRequest::default_instance() : source()).connections();
  }
  // Why congestion control must leave this UE alone. Empty: it need not.
  std::optional<std::string_view> exemption() const {
    return CongestionExemption(source().access(), request.emergency(),
                               source().subscription().mps_priority());
  }
};

}  // namespace esm::policy
