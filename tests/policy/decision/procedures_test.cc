// Whole procedures: UEs of the model, an MME that follows docs/integration.md, a gateway that
// sometimes fails, and random policies.
#include <algorithm>
#include <random>

#include "absl/strings/str_format.h"
#include "policy/decision/decide.h"
#include "policy/ue/ue.h"
#include "tests/policy/decision/network.h"

namespace esm::test {
namespace {

class Dice {
 public:
  explicit Dice(int seed) : random_(seed) {}
  int Below(int count) { return static_cast<int>(random_() % count); }
  bool OneIn(int count) { return Below(count) == 0; }
  template <typename Value = std::string>
  Value Pick(const std::vector<Value>& values) {
    return values[Below(values.size())];
  }

 private:
  std::mt19937 random_;
};

std::string RandomPolicy(Dice& dice) {
  const auto timer = [&] {
    return dice.Pick(
        {"2s", "30s", "90s", "20m", "0s", "none", "{min: 1s, max: 15m}", "{steps: [4s, 1m, 1h]}"});
  };
  const auto apn = [&] {
    return absl::StrFormat("{duplicates: %s, pdn_types: %s, %s}",
                           dice.Pick({"replace", "replace", "reject", "allow"}),
                           dice.Pick({"ipv4", "ipv4v6", "ipv4v6"}),
                           dice.Pick({"", "", "capacity: 2/min", "follow_gateway_back_off: true"}));
  };
  std::string yaml = "default_apn: a\nemergency_apn: sos\n";
  absl::StrAppendFormat(&yaml, "release: %d\n", 16 + dice.Below(3));
  for (const char* entry : {"apns:\n  a: ", "  b: ", "  sos: "}) yaml += entry + apn() + "\n";
  yaml += dice.Pick({"", "device_limit: 10/h\n"});
  yaml += dice.Pick({"", "", "", "mobility: {t3402: none}\n", "mobility: {t3402: 5m}\n"});
  yaml += "apn_replacements: [{name: r, " +
          dice.Pick({"only_if_unknown: true", "only_if_unsubscribed: true", "when: {apn: b}",
                     "when: {no_apn: true}, apn: b", "when: {low_priority: true}, apn: b"}) +
          "}]\ncauses:\n";
  for (const int cause : {8, 26, 27, 29, 33, 34, 55}) {
    absl::StrAppendFormat(&yaml, "  %d: {back_off: %s}\n", cause, timer());
  }
  yaml += "rules: [{name: x, when: " +
          dice.Pick({"{apn: b}", "{low_priority: true}", "{gtpv2_cause: 92}", "{rat: nb_iot}"});
  yaml += ", reject: " + dice.Pick({"8", "26", "31", "66"});
  return yaml + ", back_off: " + timer() + "}]\n";
}

struct Tally {
  int timers = 0;
  int attach_timers = 0;
  int replaced_apns = 0;
  int replaced_connections = 0;
  int emergencies_while_held = 0;
  int shed = 0;
};

// One UE, with the MME's side of its procedures.
class Subscriber {
 public:
  Subscriber(int number, Network& network, Dice& dice, Tally& tally)
      : network_(network), dice_(dice), tally_(tally), ue_(dice.OneIn(2)) {
    context_.set_imsi(absl::StrFormat("00101%d", number));
    context_.mutable_access()->set_rat(dice.OneIn(4) ? v1::RAT_NB_IOT : v1::RAT_WB_EUTRAN);
    if (dice.OneIn(3)) context_.mutable_subscription()->add_apns()->set_apn(dice.Pick({"a", "b"}));
    if (dice.OneIn(8)) context_.mutable_subscription()->set_operator_determined_barring(1);
  }

  void Act() {
    const int action = dice_.Below(12);
    if (action == 0 && connections().size() > 1) return Disconnect();
    if (action == 1 && !connections().empty()) return Shed();
    apn_ = action == 2 ? "" : dice_.Pick({"", "a", "b", "x", "y"});
    Connect({.apn = apn_,
             .circumstances = {.in_attach = connections().empty() || dice_.OneIn(8),
                               .emergency = action == 2,
                               .high_priority_access = dice_.OneIn(10),
                               .low_priority = dice_.OneIn(4)}});
  }

 private:
  google::protobuf::RepeatedPtrField<v1::PdnConnection>& connections() {
    return *context_.mutable_connections();
  }

  v1::DecideRequest Request(v1::Procedure procedure) {
    v1::DecideRequest request = context_;
    request.mutable_request()->set_procedure(procedure);
    request.mutable_request()->set_pti(1 + pti_++ % 254);
    return request;
  }

  void Connect(const policy::UeRequest& asked) {
    const policy::UeCircumstances& how = asked.circumstances;
    const absl::Time now = network_.now();
    if (how.emergency && ue_.NextAttempt({.circumstances = {how.in_attach}}, now) > now) {
      ++tally_.emergencies_while_held;
    }
    if (ue_.NextAttempt(asked, now) > now) {
      EXPECT_FALSE(how.emergency);
      return;
    }

    v1::DecideRequest request = Request(v1::PROCEDURE_PDN_CONNECTIVITY);
    v1::EsmRequest& message = *request.mutable_request();
    message.set_apn(apn_);
    message.set_pdn_type(dice_.Pick<v1::PdnType>({v1::PDN_TYPE_IPV4, v1::PDN_TYPE_IPV4V6}));
    message.set_in_attach(how.in_attach);
    message.set_low_priority(how.low_priority);
    if (how.emergency) message.set_request_type(v1::REQUEST_TYPE_EMERGENCY);
    if (how.high_priority_access) {
      request.mutable_access()->set_establishment_cause(
          v1::ESTABLISHMENT_CAUSE_HIGH_PRIORITY_ACCESS);
    }
    v1::DecideResponse answer = network_.Decide(request);
    if (how.emergency && answer.verdict() != v1::VERDICT_ACCEPT) {
      EXPECT_TRUE(!how.in_attach && answer.esm_cause() == 55 &&
                  std::ranges::any_of(connections(), &v1::PdnConnection::emergency));
    }
    if (how.in_attach) connections().Clear();
    if (answer.verdict() == v1::VERDICT_ACCEPT) {
      EndReplaced(answer, how.emergency);
      if (!dice_.OneIn(4)) return Activate(asked, answer);
      FailAtGateway(*request.mutable_failure());
      answer = network_.Decide(request);
    }
    Refuse(asked, answer);
  }

  void FailAtGateway(v1::Failure& failure) {
    if (dice_.OneIn(4)) return failure.set_timeout(v1::TIMEOUT_GATEWAY);
    failure.set_gtpv2_cause(dice_.Pick<int>({73, 78, 83, 92, 113}));
    if (failure.gtpv2_cause() == 113) {
      failure.mutable_pgw_back_off_time()->set_seconds(dice_.Below(200));
    }
  }

  void EndReplaced(const v1::DecideResponse& answer, bool emergency) {
    if (answer.replaces_bearer_id() == 0) return;
    const auto ended = std::ranges::find(connections(), answer.replaces_bearer_id(),
                                         &v1::PdnConnection::default_bearer_id);
    ASSERT_NE(ended, connections().end());
    // The UE knows a connection by the APN of its activation, and "no APN" means the default.
    const std::string& known_as =
        ended->activation_apn().empty() ? ended->apn() : ended->activation_apn();
    EXPECT_EQ(ended->emergency(), emergency);
    const auto& subscribed = context_.subscription().apns();
    const std::string by_default = emergency            ? "sos"
                                   : subscribed.empty() ? "a"
                                                        : subscribed[0].apn();
    EXPECT_EQ(known_as, apn_.empty() ? by_default : apn_) << context_.DebugString();
    connections().erase(ended);
    ++tally_.replaced_connections;
  }

  void Activate(const policy::UeRequest& asked, const v1::DecideResponse& answer) {
    uint32_t bearer = 5;
    while (std::ranges::count(connections(), bearer, &v1::PdnConnection::default_bearer_id) > 0) {
      ++bearer;
    }
    if (bearer > 15) return;
    v1::PdnConnection& made = *connections().Add();
    made.set_apn(answer.apn());
    made.set_activation_apn(answer.activation_apn());
    made.set_pdn_type(answer.pdn_type());
    made.set_default_bearer_id(bearer);
    made.set_emergency(asked.circumstances.emergency);
    if (!apn_.empty()) {
      EXPECT_EQ(made.activation_apn().empty() ? made.apn() : made.activation_apn(), apn_);
    }
    tally_.replaced_apns += made.activation_apn().empty() ? 0 : 1;
    ue_.Accepted(asked);
  }

  void Refuse(const policy::UeRequest& asked, const v1::DecideResponse& answer) {
    ASSERT_EQ(answer.verdict(), v1::VERDICT_REJECT);
    const policy::UeCircumstances& how = asked.circumstances;
    const absl::Time now = network_.now();
    ue_.Rejected(asked, how.in_attach ? answer.emm_message() : answer.esm_message(), now, 1);
    const bool has_timer = answer.has_back_off() || answer.has_t3346() || answer.has_t3402();
    EXPECT_FALSE(how.emergency && has_timer);

    const absl::Duration timer = absl::Seconds(
        (answer.has_t3346() ? answer.t3346() : answer.back_off()).duration().seconds());
    if (timer == absl::ZeroDuration() || !network_.policy().t3402.follows_back_off) return;
    EXPECT_LE(ue_.NextAttempt(asked, now) - now, std::max(timer, absl::Seconds(10)))
        << answer.DebugString();
    ++(how.in_attach ? tally_.attach_timers : tally_.timers);
  }

  // 6.5.2.4: after a reject with any cause but #49 the UE would drop the connection on its own.
  void Disconnect() {
    v1::DecideRequest request = Request(v1::PROCEDURE_PDN_DISCONNECT);
    request.mutable_request()->set_eps_bearer_id(connections().rbegin()->default_bearer_id());
    EXPECT_EQ(Summary(network_.Decide(request)), "accept");
    connections().RemoveLast();
  }

  void Shed() {
    v1::ShedConnectionRequest request;
    request.set_imsi(context_.imsi());
    *request.mutable_connection() = *connections().rbegin();
    request.set_last_connection(connections().size() == 1);
    v1::ShedConnectionResponse response;
    policy::MemoryRecords& records = network_.decider().records();
    const auto change =
        policy::ShedConnection(request, network_.policy(), &records, {network_.now()}, response);
    if (change.value()) records.Apply(**change);
    if (!response.shed()) return;
    EXPECT_FALSE(request.connection().emergency());
    connections().RemoveLast();
    EXPECT_FALSE(connections().empty());
    ++tally_.shed;
  }

  Network& network_;
  Dice& dice_;
  Tally& tally_;
  policy::Ue ue_;
  v1::DecideRequest context_;
  std::string apn_;
  int pti_ = 0;
};

TEST(Procedures, EndWellUnderAnyPolicy) {
  Tally tally;
  for (int seed = 0; seed < 200 && !HasFailure(); ++seed) {
    Dice dice(seed);
    const std::string yaml = RandomPolicy(dice);
    SCOPED_TRACE(absl::StrFormat("seed %d\n%s", seed, yaml));
    Network network(Load(yaml));
    std::vector<Subscriber> subscribers;
    subscribers.reserve(4);
    for (int i = 0; i < 4; ++i) subscribers.emplace_back(i, network, dice, tally);
    for (int step = 0; step < 300 && !HasFailure(); ++step) {
      subscribers[dice.Below(4)].Act();
      network.Wait(absl::Seconds(dice.Below(20)));
    }
  }
  // Each property must have had something to judge.
  for (const auto& [name, count] : std::vector<std::pair<std::string, int>>{
           {"timers", tally.timers},
           {"attach_timers", tally.attach_timers},
           {"replaced_apns", tally.replaced_apns},
           {"replaced_connections", tally.replaced_connections},
           {"emergencies_while_held", tally.emergencies_while_held},
           {"shed", tally.shed}}) {
    EXPECT_GT(count, 100) << name;
    RecordProperty(name, count);
  }
}

}  // namespace
}  // namespace esm::test
