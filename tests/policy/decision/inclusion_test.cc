// Which IEs leave with which cause, against a table written from the spec.
#include <map>
#include <random>
#include <set>

#include "absl/strings/str_format.h"
#include "policy/file/load.h"
#include "policy/gate/gate.h"
#include "tests/policy/decision/network.h"
#include "tests/support/support.h"
#include "tests/support/tshark.h"

namespace esm::test {
namespace {

enum class UeKind { kOrdinary, kHighPriority, kEmergency, kEmergencyHandover };
enum class Indicator { kNever, kWithTimer, kAlways };

struct Allowed {
  bool timer;
  Indicator indicator;
};

// 9.9.4.4, without #52, which no reject carries.
const std::vector<int> kCauses = {8,  26, 27, 28, 29, 30,  31,  32,  33,  34, 35, 36,
                                  37, 38, 39, 41, 42, 43,  44,  45,  47,  49, 50, 51,
                                  53, 54, 55, 56, 57, 58,  59,  60,  61,  65, 66, 81,
                                  95, 96, 97, 98, 99, 100, 101, 111, 112, 113};

// 8.3.19.3, 8.3.19.4, 6.5.1.4.1.
Allowed ForConnectivity(int cause, int release, bool high_priority) {
  if (cause == 26) return {!high_priority, Indicator::kNever};
  if (std::set{50, 51, 57, 58, 61}.contains(cause)) return {false, Indicator::kAlways};
  if (cause == 28 && release >= 17) return {false, Indicator::kAlways};
  if (cause == 54 || cause == 65) return {false, Indicator::kNever};
  if (cause == 66) return {true, Indicator::kAlways};
  return {!high_priority || release < 18, Indicator::kWithTimer};
}

// 8.3.7, 8.3.9 and 8.3.21 for the others. `type` is that of the reject.
Allowed BySpec(int type, int cause, int release, UeKind ue) {
  const bool high_priority = ue == UeKind::kHighPriority;
  Allowed allowed{true, Indicator::kWithTimer};
  if (type == 0xD1) {
    allowed = ForConnectivity(cause, release, high_priority);
  } else if (type == 0xD3 || (type == 0xD5 && cause == 65)) {
    allowed = {false, Indicator::kNever};
  } else if (cause == 26) {
    allowed = {!high_priority, Indicator::kNever};
  }
  if (ue == UeKind::kEmergency || ue == UeKind::kEmergencyHandover) allowed.timer = false;
  return allowed;
}

bool MayIndicate(Allowed allowed, bool with_timer) {
  return allowed.indicator == Indicator::kAlways ||
         (allowed.indicator == Indicator::kWithTimer && with_timer);
}

int RejectType(int procedure) { return 0xCF + 2 * procedure; }

v1::DecideRequest RequestOf(int procedure, UeKind ue) {
  v1::DecideRequest request = Typed("eps_bearer_id: 5");
  request.mutable_request()->set_procedure(static_cast<v1::Procedure>(procedure));
  const bool emergency = ue == UeKind::kEmergency || ue == UeKind::kEmergencyHandover;
  if (procedure != v1::PROCEDURE_PDN_CONNECTIVITY) {
    request.add_connections()->set_default_bearer_id(5);
    request.mutable_connections(0)->set_emergency(emergency);
  } else if (emergency) {
    request.mutable_request()->set_request_type(ue == UeKind::kEmergency
                                                    ? v1::REQUEST_TYPE_EMERGENCY
                                                    : v1::REQUEST_TYPE_EMERGENCY_HANDOVER);
  }
  if (ue == UeKind::kHighPriority) {
    request.mutable_access()->set_establishment_cause(v1::ESTABLISHMENT_CAUSE_HIGH_PRIORITY_ACCESS);
  }
  return request;
}

// Made by hand, since the loader would refuse most of these.
std::shared_ptr<const policy::Policy> Asking(int cause, int release, bool timer, bool indicator) {
  auto policy = std::make_shared<policy::Policy>();
  policy->release = static_cast<policy::Release>(release);
  policy::IeChoice& ies = policy->causes[static_cast<nas::Cause>(cause)];
  if (timer) ies.back_off.steps = {{absl::Minutes(5), absl::Minutes(5)}};
  if (indicator) ies.re_attempt = nas::ReAttempt{.equivalent_plmns_allowed = false};
  return policy;
}

void Walk(int cause, int release, bool timer, bool indicator,
          std::map<std::string, Dissection>& sent) {
  Network network(Asking(cause, release, timer, indicator));
  for (int procedure = 1; procedure <= 4; ++procedure) {
    for (const UeKind ue : {UeKind::kOrdinary, UeKind::kHighPriority, UeKind::kEmergency,
                            UeKind::kEmergencyHandover}) {
      v1::DecideRequest request = RequestOf(procedure, ue);
      request.mutable_failure()->set_esm_cause(static_cast<v1::EsmCause>(cause));
      const v1::DecideResponse response = network.Decide(request);

      const Allowed allowed = BySpec(RejectType(procedure), cause, release, ue);
      const bool has_timer = timer && allowed.timer;
      const bool has_indicator = indicator && MayIndicate(allowed, has_timer);
      ASSERT_EQ(ToHex(response.esm_message()),
                absl::StrFormat("0201%02x%02x%s%s", RejectType(procedure), cause,
                                has_timer ? "3701a5" : "", has_indicator ? "6b0102" : ""))
          << "release " << release << "\n"
          << request.DebugString();
      ASSERT_EQ(response.has_back_off(), has_timer);
      ASSERT_EQ(response.has_re_attempt(), has_indicator);
      ASSERT_EQ(network.outcome().back_off_withheld.has_value(), timer && !has_timer);
      ASSERT_EQ(network.outcome().re_attempt_withheld.has_value(), indicator && !has_indicator);

      Dissection& expected = sent[response.esm_message()] = {RejectType(procedure), 1, cause};
      if (has_timer) expected.timer_seconds = 300;
      if (has_indicator) std::tie(expected.ratc, expected.eplmnc) = std::pair(0, 1);
    }
  }
}

TEST(Inclusion, EveryCauseIeUeAndReleaseFollowsTheTable) {
  ASSERT_EQ(kCauses.size() + 1, nas::AllCauses().size());
  std::map<std::string, Dissection> sent;
  for (const int cause : kCauses) {
    for (const int release : {16, 17, 18}) {
      for (int ies = 0; ies < 4; ++ies) {
        ASSERT_NO_FATAL_FAILURE(Walk(cause, release, (ies & 1) != 0, (ies & 2) != 0, sent));
      }
    }
  }
  std::vector<std::string> messages;
  messages.reserve(sent.size());
  for (const auto& [message, expected] : sent) messages.push_back(message);
  const std::vector<Dissection> dissections = Dissect(messages);
  for (size_t i = 0; i < messages.size(); ++i) {
    EXPECT_EQ(dissections[i], sent[messages[i]]) << ToHex(messages[i]);
  }
  RecordProperty("distinct_messages", static_cast<int>(messages.size()));
}

void WalkAttach(int cause, int release, bool timer, bool fixed_t3402, UeKind ue, bool unprotected) {
  auto policy = std::make_shared<policy::Policy>(*Asking(cause, release, timer, false));
  policy->mobility_back_off = {absl::Minutes(20), absl::Minutes(20)};
  if (fixed_t3402) policy->t3402 = {false, nas::Timer2::FromOctet(0x22)};
  Network network(policy);
  v1::DecideRequest request = RequestOf(v1::PROCEDURE_PDN_CONNECTIVITY, ue);
  request.mutable_request()->set_in_attach(true);
  request.mutable_request()->set_apn("named");
  request.mutable_access()->set_unprotected(unprotected);
  request.mutable_access()->set_rat(v1::RAT_NB_IOT);
  const bool ordinary = ue == UeKind::kOrdinary;
  SCOPED_TRACE(request.DebugString());

  if (cause == 8 && (ordinary || ue == UeKind::kHighPriority)) {
    v1::DecideRequest barred = request;
    barred.mutable_subscription()->set_operator_determined_barring(1);
    ASSERT_EQ(ToHex(network.Decide(barred).emm_message()), ordinary ? "0744165f0134" : "074416");
  }
  request.mutable_failure()->set_esm_cause(static_cast<v1::EsmCause>(cause));
  const bool has_timer = timer && BySpec(0xD1, cause, release, ue).timer;
  const char* t3402 = fixed_t3402 ? "160122" : has_timer ? "160125" : "";
  ASSERT_EQ(ToHex(network.Decide(request).emm_message()),
            absl::StrFormat("07441378000%d0201d1%02x%s%s", has_timer ? 7 : 4, cause,
                            has_timer ? "3701a5" : "", ordinary && !unprotected ? t3402 : ""));
}

TEST(Inclusion, TheEmmTimersOfEveryAttachRejectFollowTheTable) {
  for (const int cause : kCauses) {
    for (const int release : {16, 17, 18}) {
      for (int bits = 0; bits < 32; ++bits) {
        ASSERT_NO_FATAL_FAILURE(WalkAttach(cause, release, (bits & 1) != 0, (bits & 2) != 0,
                                           static_cast<UeKind>(bits >> 3), (bits & 4) != 0));
      }
    }
  }
}

TEST(Inclusion, TheGateRemovesATimerOfAnIllegalValue) {
  const auto passes = [](int cause, uint8_t octet) {
    return policy::Gate(static_cast<nas::Cause>(cause), {nas::Timer3::FromOctet(octet)},
                        {policy::Release::k18})
        .ies.back_off.has_value();
  };
  EXPECT_TRUE(passes(26, 0x47));   // 70 hours
  EXPECT_FALSE(passes(26, 0x48));  // 80 hours
  EXPECT_TRUE(passes(27, 0x48));
  EXPECT_FALSE(passes(27, 0xC1));  // The unit of 320 hours
}

class RandomOperator {
 public:
  int Below(int count) { return static_cast<int>(random_() % count); }
  template <typename Value>
  Value Pick(const std::vector<Value>& values) {
    return values[Below(values.size())];
  }

  int Cause() {
    return Below(2) == 0 ? Pick<int>({26, 26, 28, 50, 52, 54, 65, 66}) : Pick(kCauses);
  }

  std::string Ies() {
    return Pick<std::string>({"", "back_off: 5m,", "back_off: 0s,", "back_off: deactivated,",
                              "back_off: {min: 1s, max: 70h},", "back_off: 71h,",
                              "back_off: {min: 60h, max: 300h},",
                              "back_off: {steps: [1m, 80h]},"}) +
           Pick<std::string>({"", "", "re_attempt: {other_rats: false},"});
  }

  std::string Policy(int release) {
    return absl::StrFormat(
        "release: %d\ndefault_apn: internet\nemergency_apn: sos\n"
        "apns: {sos: {pdn_types: [ipv6]}, internet: {pdn_types: [%s], capacity: 1/s}}\n"
        "rules: [{name: a, when: {low_priority: true}, reject: %d, %s}]\n"
        "causes: {%d: {%s}}\ngtpv2_causes: {72: %d}\ncheck_causes: {pdn_type: %d}\n",
        release, Pick<std::string>({"ipv4", "ipv6", "non_ip"}), Cause(), Ies(), Cause(), Ies(),
        Cause(), Cause());
  }

  v1::DecideRequest Request(int procedure, UeKind ue) {
    v1::DecideRequest request = RequestOf(procedure, ue);
    request.set_imsi(absl::StrFormat("00101%d", Below(8)));
    request.mutable_request()->set_low_priority(Below(3) == 0);
    if (Below(3) == 0) {
      request.mutable_failure()->set_gtpv2_cause(Pick<int>({72, 113, 64 + Below(64)}));
      request.mutable_failure()->mutable_pgw_back_off_time()->set_seconds(Below(2) *
                                                                          Below(2000000));
    }
    return request;
  }

 private:
  std::mt19937 random_{24301};
};

// Judges the bytes alone.
bool IsLegal(const std::string& message, int release, UeKind ue) {
  const auto octet = [&message](size_t i) { return static_cast<uint8_t>(message.at(i)); };
  const int cause = octet(3);
  const Allowed allowed = BySpec(octet(2), cause, release, ue);
  const bool timer = message.size() > 4 && octet(4) == 0x37;
  const bool indicator = message.size() == (timer ? 10 : 7);
  const bool unit_of_320_hours = timer && octet(6) >> 5 == 6;
  const bool over_70_hours = timer && octet(6) > 0x47 && octet(6) <= 0x5F;
  return cause != 52 && (!timer || allowed.timer) && (!indicator || MayIndicate(allowed, timer)) &&
         !unit_of_320_hours && !(cause == 26 && over_70_hours);
}

TEST(Inclusion, NoPolicyThatLoadsGivesAnIllegalMessage) {
  RandomOperator random;
  int loaded = 0;
  int timers = 0;
  for (int attempt = 0; attempt < 1000; ++attempt) {
    const int release = 16 + random.Below(3);
    const std::string yaml = random.Policy(release);
    const auto policy = policy::ParsePolicy(yaml).policy;
    if (policy == nullptr) continue;
    ++loaded;
    Network network(policy);
    for (int i = 0; i < 100; ++i) {
      const auto ue = static_cast<UeKind>(random.Pick<int>({0, 0, 1, 2, 3}));
      const v1::DecideRequest request = random.Request(random.Pick<int>({1, 1, 1, 2, 3, 4}), ue);
      const v1::DecideResponse response = network.Decide(request);
      if (response.verdict() != v1::VERDICT_REJECT) continue;
      timers += response.has_back_off() ? 1 : 0;
      ASSERT_TRUE(IsLegal(response.esm_message(), release, ue))
          << ToHex(response.esm_message()) << "\n"
          << yaml << request.DebugString();
    }
  }
  EXPECT_GT(loaded, 100);
  EXPECT_LT(loaded, 900);
  EXPECT_GT(timers, 1000);
  RecordProperty("policies_loaded", loaded);
}

}  // namespace
}  // namespace esm::test
