// A policy, a clock and the state between requests.
#pragma once

#include <memory>
#include <string>

#include "esm/v1/decision.pb.h"
#include "google/protobuf/text_format.h"
#include "gtest/gtest.h"
#include "policy/decision/offline.h"

namespace esm::test {

inline constexpr char kImsi[] = "001010000000001";

template <typename Message>
Message FromText(const std::string& text) {
  Message message;
  EXPECT_TRUE(google::protobuf::TextFormat::ParseFromString(text, &message)) << text;
  return message;
}

// `context` is a DecideRequest as text. Both give it kImsi unless it has an IMSI.
v1::DecideRequest Pdu(const std::string& hex, const std::string& context = "");
// `message` is an EsmRequest as text, by default an IPv4 PDN connectivity request with PTI 1.
v1::DecideRequest Typed(const std::string& message, const std::string& context = "");

// As "accept IPv4 #50", "reject #26 5m", "status #97" or "ignore".
std::string Summary(const v1::DecideResponse& response);

class Network {
 public:
  // A policy with home PLMN 001-01, the default APN "internet", the emergency APN "sos", and
  // "ims". `apns` are further entries in flow style, and `rest` further lines.
  explicit Network(const std::string& rest = "", const std::string& apns = "");
  explicit Network(std::shared_ptr<const policy::Policy> policy);

  // Fails the test for a fault of the caller.
  v1::DecideResponse Decide(const v1::DecideRequest& request);
  std::string Ask(const std::string& message, const std::string& context = "") {
    return Summary(Decide(Typed(message, context)));
  }
  std::string Send(const std::string& hex, const std::string& context = "") {
    return Summary(Decide(Pdu(hex, context)));
  }

  void Wait(absl::Duration duration) { now_ += duration; }

  absl::Time now() const { return now_; }
  const policy::Policy& policy() const { return *policy_; }
  policy::OfflineDecider& decider() { return decider_; }
  // Of the last decision.
  const policy::Outcome& outcome() const { return outcome_; }

 private:
  std::shared_ptr<const policy::Policy> policy_;
  policy::OfflineDecider decider_;
  // Monday, 7 January 2030, at noon UTC.
  absl::Time now_ = absl::FromUnixSeconds(1894017600);
  policy::Outcome outcome_;
};

// Throws, and so fails the test, if it does not load.
std::shared_ptr<const policy::Policy> Load(const std::string& yaml);

}  // namespace esm::test
