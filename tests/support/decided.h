// Real decisions, for the tests of what observes them.
#pragma once

#include <memory>
#include <string>

#include "gtest/gtest.h"
#include "policy/decision/decide.h"
#include "policy/file/load.h"

namespace esm::test {

inline constexpr absl::Time kNow = absl::FromUnixSeconds(1'700'000'000);

inline const policy::Policy& TestPolicy() {
  static const std::shared_ptr<const policy::Policy> policy = policy::ParsePolicy(R"(
default_apn: internet
emergency_apn: sos
apns: {internet: {}, sos: {}, busy: {}}
rules:
  - {name: closed, when: {apn: busy}, reject: 26, back_off: 5m}
causes:
  27: {back_off: 12m, re_attempt: {other_rats: false}}
)")
                                                                  .policy;
  return *policy;
}

inline v1::DecideRequest Connect(const std::string& apn,
                                 const std::string& imsi = "001010000000001") {
  v1::DecideRequest request;
  request.set_imsi(imsi);
  request.mutable_request()->set_procedure(v1::PROCEDURE_PDN_CONNECTIVITY);
  request.mutable_request()->set_pti(1);
  request.mutable_request()->set_pdn_type(v1::PDN_TYPE_IPV4);
  request.mutable_request()->set_apn(apn);
  return request;
}

// Points into `source`.
struct Decided {
  explicit Decided(const v1::DecideRequest& source)
      : request(policy::ReadRequest(source).value()),
        outcome(policy::Decide(request, TestPolicy(), {}, {kNow}, response)) {}

  policy::Request request;
  v1::DecideResponse response;
  policy::Outcome outcome;
};

}  // namespace esm::test
