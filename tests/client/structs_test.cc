// The C structs beside the messages that they stand for, and beside their own past and future.
#include <cstddef>
#include <memory>
#include <set>
#include <string>
#include <tuple>
#include <vector>

#include "client/messages/answer.h"
#include "client/messages/builder.h"
#include "client/messages/request.h"
#include "gmock/gmock.h"
#include "google/protobuf/text_format.h"
#include "tests/client/harness.h"

namespace esm::test {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::FieldDescriptor;
using google::protobuf::Message;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

template <typename Proto>
Proto Parse(const std::string& text) {
  Proto message;
  EXPECT_TRUE(google::protobuf::TextFormat::ParseFromString(text, &message)) << text;
  return message;
}

template <typename Struct>
Struct Sized(Struct given) {
  given.struct_size = sizeof given;
  return given;
}

template <typename Struct>
std::string FaultOf(const Struct& given) {
  client::Request request;
  return std::string(client::CopyRequest(&given, request).message());
}

void AddFields(const Descriptor& type, std::set<std::string>& names) {
  for (int i = 0; i < type.field_count(); ++i) {
    names.emplace(type.field(i)->full_name());
    const Descriptor* inner = type.field(i)->message_type();
    if (inner != nullptr && inner->file() == type.file()) AddFields(*inner, names);
  }
}

void RemoveSetFields(const Message& message, std::set<std::string>& names) {
  const auto& reflection = *message.GetReflection();
  std::vector<const FieldDescriptor*> fields;
  reflection.ListFields(message, &fields);
  for (const FieldDescriptor* field : fields) {
    names.erase(std::string(field->full_name()));
    if (field->message_type() == nullptr) continue;
    RemoveSetFields(field->is_repeated() ? reflection.GetRepeatedMessage(message, field, 0)
                                         : reflection.GetMessage(message, field),
                    names);
  }
}

// Checks copies, and notes which fields none of them has set.
class Coverage {
 public:
  Coverage() {
    const auto& service = *v1::DecideRequest::descriptor()->file()->service(0);
    for (int i = 0; i < service.method_count(); ++i) {
      if (!service.method(i)->client_streaming()) {
        AddFields(*service.method(i)->input_type(), unset_);
      }
    }
  }

  template <typename Proto, typename Struct>
  void Expect(const Struct& given, const std::string& expected) {
    const Struct sized = Sized(given);
    client::Request request;
    ASSERT_EQ(client::CopyRequest(&sized, request), absl::OkStatus());
    EXPECT_EQ(std::get<Proto>(request).DebugString(), Parse<Proto>(expected).DebugString());
    RemoveSetFields(std::get<Proto>(request), unset_);
  }

  // Frees `built`.
  template <typename Proto>
  void ExpectBuilt(esmc_request* built, const std::string& expected) {
    EXPECT_EQ(built->builder.Finish(), absl::OkStatus());
    const auto& message = std::get<Proto>(built->builder.call()->request);
    EXPECT_EQ(message.DebugString(), Parse<Proto>(expected).DebugString());
    RemoveSetFields(message, unset_);
    esmc_request_free(built);
  }

  const std::set<std::string>& unset() const { return unset_; }

 private:
  std::set<std::string> unset_;
};

void CoverUeMessages(Coverage& coverage) {
  const std::string pdu = "pdu";
  const std::string information = "information";
  coverage.Expect<v1::DecideRequest>(
      esmc_decide_request{.imsi = "1",
                          .imei = "2",
                          .nas_pdu = BytesOf(pdu),
                          .esm_information_response = BytesOf(information),
                          .dry_run = true},
      "imsi: '1' imei: '2' nas_pdu: 'pdu' esm_information_response: 'information' dry_run: true");
  const auto decoded = Sized<esmc_esm_request>({.procedure = ESMC_PROCEDURE_PDN_DISCONNECT,
                                                .pti = 7,
                                                .apn = "a",
                                                .pdn_type = ESMC_PDN_TYPE_NON_IP,
                                                .request_type = ESMC_REQUEST_TYPE_EMERGENCY,
                                                .low_priority = true,
                                                .eps_bearer_id = 8,
                                                .qci = 9,
                                                .esm_cause = 36,
                                                .traffic_flow_aggregate = BytesOf(pdu)});
  coverage.Expect<v1::DecideRequest>(
      esmc_decide_request{.request = &decoded, .explain = true},
      "request {procedure: 2 pti: 7 apn: 'a' pdn_type: 5 request_type: 4 low_priority: true "
      "eps_bearer_id: 8 qci: 9 esm_cause: 36 traffic_flow_aggregate: 'pdu'} explain: true");
  for (const auto& [flags, text] :
       {std::pair(esmc_esm_request{.in_attach = true}, "in_attach"),
        {{.esm_information_transfer = true}, "esm_information_transfer"}}) {
    const auto sized = Sized(flags);
    coverage.Expect<v1::DecideRequest>(esmc_decide_request{.request = &sized},
                                       std::string("request {") + text + ": true}");
  }
}

void CoverUeContext(Coverage& coverage) {
  const uint8_t octets[] = {1, 2};
  const esmc_subscribed_apn apns[] = {Sized<esmc_subscribed_apn>({0, "a", octets, 2}),
                                      Sized<esmc_subscribed_apn>({0, "*"})};
  const auto subscription = Sized<esmc_subscription>({0, apns, 2, 16, true, "b"});
  const esmc_pdn_connection connections[] = {
      Sized<esmc_pdn_connection>({0, "c", 3, 5, 4, true, false, octets, 2}),
      Sized<esmc_pdn_connection>({.apn = "d"})};
  coverage.Expect<v1::DecideRequest>(
      esmc_decide_request{.subscription = &subscription,
                          .connections = connections,
                          .connection_count = 2,
                          .active_ptis = octets,
                          .active_pti_count = 1,
                          .handover_source_unknown = true},
      "subscription {apns {apn: 'a' pdn_types: [1, 2]} apns {apn: '*'} default_apn: 'b' "
      "operator_determined_barring: 16 mps_priority: true} "
      "connections {apn: 'c' pdn_type: 3 default_bearer_id: 5 apn_restriction: 4 emergency: true "
      "dedicated_bearer_ids: [1, 2]} connections {apn: 'd'} "
      "active_ptis: 1 handover_source_unknown: true");

  const std::pair<esmc_access, std::string> accesses[] = {
      {{0, 2, 3, 14, 513, false, true, false, false, "001-01"},
       "establishment_cause: 2 rat: 3 ue_release: 14 tracking_area_code: 513 unprotected: true "
       "serving_plmn: '001-01'"},
      {{.has_tracking_area_code = true, .attached_for_emergency = true},
       "tracking_area_code: 0 attached_for_emergency: true"},
      {{.registration_without_pdn = true}, "registration_without_pdn: true"}};
  for (const auto& [access, text] : accesses) {
    const auto sized = Sized(access);
    coverage.Expect<v1::DecideRequest>(esmc_decide_request{.access = &sized},
                                       "access {" + text + "}");
  }
}

void CoverFailures(Coverage& coverage) {
  const std::pair<esmc_failure, std::string> failures[] = {
      {{.gtpv2_cause = 113, .pgw_back_off_seconds = 60},
       "gtpv2_cause: 113 pgw_back_off_time {seconds: 60}"},
      {{.gtpv2_cause = 113, .has_pgw_back_off_time = true},
       "gtpv2_cause: 113 pgw_back_off_time {}"},
      {{.gtpv2_cause = 18, .granted_pdn_type = 2}, "gtpv2_cause: 18 granted_pdn_type: 2"},
      {{.esm_cause = 29}, "esm_cause: 29"},
      {{.timeout = ESMC_TIMEOUT_GATEWAY}, "timeout: TIMEOUT_GATEWAY"}};
  for (const auto& [failure, text] : failures) {
    const auto sized = Sized(failure);
    coverage.Expect<v1::DecideRequest>(esmc_decide_request{.failure = &sized},
                                       "failure {" + text + "}");
  }
}

void CoverOtherCalls(Coverage& coverage) {
  const auto access = Sized<esmc_access>({.rat = ESMC_RAT_NB_IOT});
  const auto connection = Sized<esmc_pdn_connection>({.low_priority = true});
  coverage.Expect<v1::ClearBackOffRequest>(esmc_clear_back_off_request{0, "1", "a"},
                                           "imsi: '1' apn: 'a'");
  coverage.Expect<v1::ShedConnectionRequest>(
      esmc_shed_connection_request{0, "1", true, false, &connection, &access},
      "imsi: '1' mps_priority: true connection {low_priority: true} access {rat: 2}");
  coverage.Expect<v1::ShedConnectionRequest>(
      esmc_shed_connection_request{.dry_run = true, .connection = &connection},
      "dry_run: true connection {low_priority: true}");
  const std::pair<esmc_decide_mobility_request, std::string> requests[] = {
      {{.procedure = 3, .overload = 2, .low_priority = true, .access = &access},
       "procedure: 3 overload: 2 low_priority: true access {rat: 2}"},
      {{.emergency = true}, "emergency: true"},
      {{.paging_response = true}, "paging_response: true"},
      {{.mps_priority = true}, "mps_priority: true"},
      {{.reports_unavailability = true}, "reports_unavailability: true"}};
  for (const auto& [request, text] : requests) {
    coverage.Expect<v1::DecideMobilityRequest>(request, text);
  }
}

void CoverBuiltEsmRequest(Coverage& coverage) {
  const uint8_t pdu[] = {'p', 'd', 'u'};
  esmc_request* esm = esmc_request_esm("1", pdu, 3);
  esmc_set_flags(esm, ESMC_IN_ATTACH | ESMC_MPS_PRIORITY | ESMC_NO_APNS | ESMC_DRY_RUN);
  esmc_set_flags(esm, ESMC_EXPLAIN | ESMC_HANDOVER_SOURCE_UNKNOWN | ESMC_ATTACHED_FOR_EMERGENCY);
  esmc_set_imei(esm, "35693803564380");
  esmc_set_information_response(esm, pdu, 1);
  esmc_set_s1ap_cause(esm, 1);
  esmc_set_s1ap_tai(esm, "\x00\xf1\x10", 0);
  esmc_set_rat(esm, ESMC_RAT_LTE_M);
  esmc_set_ue_release(esm, 13);
  esmc_add_subscribed_apn(esm, "a", ESMC_S6A_IPV4_OR_IPV6, true);
  esmc_add_subscribed_apn(esm, "b", ESMC_S6A_NON_IP, true);
  esmc_add_subscribed_apn(esm, "c", ESMC_S6A_ETHERNET, true);
  esmc_add_subscribed_apn(esm, "*", ESMC_S6A_ANY, false);
  esmc_set_barring(esm, 2);
  esmc_add_connection(esm, "d", "e", ESMC_PDN_TYPE_IPV6, 5);
  esmc_set_flags(esm, ESMC_CONNECTION_EMERGENCY);
  esmc_add_connection(esm, "f", nullptr, 0, 6);
  esmc_add_dedicated_bearer(esm, 7);
  esmc_set_apn_restriction(esm, 3);
  esmc_set_flags(esm, ESMC_CONNECTION_LOW_PRIORITY);
  esmc_add_active_pti(esm, 9);
  esmc_set_esm_cause(esm, 29);
  esmc_set_gateway_pdn_type(esm, 4);
  coverage.ExpectBuilt<v1::DecideRequest>(esm, R"(
      imsi: "1" imei: "35693803564380" nas_pdu: "pdu" esm_information_response: "p" in_attach: true
      dry_run: true explain: true handover_source_unknown: true active_ptis: 9
      access {establishment_cause: ESTABLISHMENT_CAUSE_HIGH_PRIORITY_ACCESS serving_plmn: "00101"
        tracking_area_code: 0 rat: RAT_LTE_M ue_release: 13 attached_for_emergency: true}
      subscription {apns {apn: "a" ipv4_or_ipv6: true} apns {apn: "b" pdn_types: PDN_TYPE_NON_IP}
        apns {apn: "c" pdn_types: PDN_TYPE_ETHERNET} apns {apn: "*"} default_apn: "a"
        default_non_ip_apn: "b" default_ethernet_apn: "c" no_apns: true mps_priority: true
        operator_determined_barring: 2}
      connections {apn: "d" activation_apn: "e" pdn_type: 2 default_bearer_id: 5 emergency: true}
      connections {apn: "f" default_bearer_id: 6 dedicated_bearer_ids: 7 apn_restriction: 3
        low_priority: true}
      failure {esm_cause: 29 granted_pdn_type: PDN_TYPE_NON_IP})");
}

void CoverOtherBuiltRequests(Coverage& coverage) {
  coverage.ExpectBuilt<v1::ClearBackOffRequest>(esmc_request_clear("1", "a"), "imsi: '1' apn: 'a'");
  for (const auto& [flag, text] :
       {std::pair(ESMC_LAST_CONNECTION, "last_connection: true"),
        {ESMC_IDLE, "idle: true"},
        {ESMC_DRY_RUN, "dry_run: true"},
        {ESMC_MPS_PRIORITY, "mps_priority: true"},
        {ESMC_REGISTRATION_WITHOUT_PDN, "access {registration_without_pdn: true}"}}) {
    esmc_request* shed = esmc_request_shed(nullptr);
    esmc_set_flags(shed, flag);
    coverage.ExpectBuilt<v1::ShedConnectionRequest>(shed, text);
  }
  for (const auto& [flag, text] : {std::pair(ESMC_LOW_PRIORITY, "low_priority: true"),
                                   {ESMC_EMERGENCY, "emergency: true"},
                                   {ESMC_PAGING_RESPONSE, "paging_response: true"},
                                   {ESMC_REPORTS_UNAVAILABILITY, "reports_unavailability: true"},
                                   {ESMC_CONNECTED_MODE, "connected_mode: true"},
                                   {ESMC_MPS_PRIORITY, "mps_priority: true"},
                                   {ESMC_UNPROTECTED, "access {unprotected: true}"}}) {
    esmc_request* mobility = esmc_request_mobility(3, 2);
    esmc_set_flags(mobility, flag);
    coverage.ExpectBuilt<v1::DecideMobilityRequest>(
        mobility, std::string("procedure: 3 overload: 2 ") + text);
  }
}

TEST(Structs, ReachEveryFieldOfEveryRequest) {
  Coverage coverage;
  CoverUeMessages(coverage);
  CoverUeContext(coverage);
  CoverFailures(coverage);
  CoverOtherCalls(coverage);
  CoverBuiltEsmRequest(coverage);
  CoverOtherBuiltRequests(coverage);
  EXPECT_THAT(coverage.unset(), IsEmpty());
}

TEST(Structs, NameEveryValueOfTheEnumsAsTheProtoDoes) {
  const std::string header = ReadFile("client/esmclient.h");
  const auto& file = *v1::DecideRequest::descriptor()->file();
  ASSERT_GT(file.enum_type_count(), 10);
  for (int i = 0; i < file.enum_type_count(); ++i) {
    // An MME has its own names for the causes.
    if (file.enum_type(i) == v1::EsmCause_descriptor()) continue;
    for (int j = 1; j < file.enum_type(i)->value_count(); ++j) {
      const auto& value = *file.enum_type(i)->value(j);
      const std::string constant =
          "ESMC_" + std::string(value.name()) + " = " + std::to_string(value.number());
      EXPECT_NE(header.find(constant), std::string::npos) << constant;
    }
  }
}

std::vector<std::string> Items(esmc_strings strings) {
  return {strings.items, strings.items + strings.count};
}

TEST(Structs, ShowEveryFieldOfADecision) {
  const auto response = Parse<v1::DecideResponse>(R"(
      verdict: 2 esm_cause: 27 back_off {octet: 172 duration {seconds: 720}}
      re_attempt {other_rats_allowed: true} esm_message: "\001" emm_message: "\002\003" apn: "a"
      pdn_type: 3 decided_by: "b" policy_version: "c" warnings: ["d", "e"] replaces_bearer_id: 6
      emm_cause: 19 t3402 {octet: 33} t3346 {octet: 34} activation_apn: "k" capacity: "l"
      explanation {steps: "f" ue_forecast {retry: 2 min_wait {seconds: 4} max_wait {seconds: 5}
        summary: "g" plmns: 3 rats: 1 freed_by: "h" ignored: "i" cause_as_read: 34 notes: "m"}})");
  const auto call = std::make_shared<client::Call>();
  call->tag = 9;
  const client::Answer answer(call, client::Response(response), {.server = "j"});
  EXPECT_EQ(std::tuple(answer.tag, answer.rpc, answer.status, answer.fallback),
            std::tuple(9, ESMC_RPC_DECIDE, ESMC_OK, false));
  EXPECT_EQ(
      std::tuple(answer.verdict, answer.esm_cause, answer.pdn_type, answer.replaces_bearer_id),
      std::tuple(2, 27, 3, 6));
  EXPECT_EQ(
      std::tuple(answer.back_off->octet, answer.back_off->seconds, answer.back_off->deactivated),
      std::tuple(172, 720, false));
  EXPECT_TRUE(answer.re_attempt->other_rats_allowed);
  EXPECT_FALSE(answer.re_attempt->equivalent_plmns_allowed);
  EXPECT_EQ(Hex(answer.esm_message) + " " + Hex(answer.emm_message), "01 0203");
  EXPECT_EQ(std::string(answer.apn) + answer.decided_by + answer.policy_version + answer.server,
            "abcj");
  EXPECT_EQ(std::tuple(answer.emm_cause, answer.t3402->octet, answer.t3346->octet),
            std::tuple(19, 33, 34));
  EXPECT_EQ(std::string(answer.activation_apn) + answer.capacity, "kl");
  EXPECT_THAT(Items(answer.explanation->ue_forecast->notes), ElementsAre("m"));
  EXPECT_THAT(Items(answer.warnings), ElementsAre("d", "e"));
  EXPECT_THAT(Items(answer.explanation->steps), ElementsAre("f"));
  const esmc_ue_forecast& forecast = *answer.explanation->ue_forecast;
  EXPECT_EQ(std::tuple(forecast.retry, forecast.min_wait_seconds, forecast.max_wait_seconds,
                       forecast.plmns, forecast.rats, forecast.cause_as_read),
            std::tuple(2, 4, 5, 3, 1, 34));
  EXPECT_STREQ(forecast.summary, "g");
  EXPECT_THAT(Items(forecast.freed_by), ElementsAre("h"));
  EXPECT_THAT(Items(forecast.ignored), ElementsAre("i"));
}

// Programs that are already built rely on these. Add to the list, but change nothing in it.
TEST(Structs, KeepTheirReleasedLayout) {
  if (sizeof(void*) != 8) GTEST_SKIP() << "the offsets are those of a 64-bit machine";
  EXPECT_EQ(offsetof(esmc_options, max_pending), 72);
  EXPECT_EQ(offsetof(esmc_esm_request, traffic_flow_aggregate), 48);
  EXPECT_EQ(offsetof(esmc_access, serving_plmn), 32);
  EXPECT_EQ(offsetof(esmc_subscribed_apn, pdn_type_count), 24);
  EXPECT_EQ(offsetof(esmc_subscription, default_apn), 32);
  EXPECT_EQ(offsetof(esmc_pdn_connection, dedicated_bearer_id_count), 40);
  EXPECT_EQ(offsetof(esmc_failure, pgw_back_off_seconds), 28);
  EXPECT_EQ(offsetof(esmc_decide_request, failure), 120);
  EXPECT_EQ(offsetof(esmc_clear_back_off_request, apn), 16);
  EXPECT_EQ(offsetof(esmc_shed_connection_request, access), 32);
  EXPECT_EQ(offsetof(esmc_decide_mobility_request, access), 24);
  EXPECT_EQ(offsetof(esmc_ue_forecast, ignored), 48);
  EXPECT_EQ(offsetof(esmc_answer, explanation), 168);
  EXPECT_EQ(offsetof(esmc_ue_forecast, notes), 64);
  EXPECT_EQ(offsetof(esmc_answer, capacity), 224);
}

TEST(Structs, OfAnOlderProgramEndWhereItSays) {
  struct OlderConnection {
    size_t struct_size;
    const char* apn;
  };
  const std::vector<OlderConnection> older = {{sizeof older[0], "a"}, {sizeof older[0], "b"}};
  Coverage().Expect<v1::DecideRequest>(
      esmc_decide_request{.connections = reinterpret_cast<const esmc_pdn_connection*>(older.data()),
                          .connection_count = 2},
      "connections {apn: 'a'} connections {apn: 'b'}");
}

TEST(Structs, OfANewerProgramPassUnlessItUsesWhatIsNew) {
  struct {
    esmc_clear_back_off_request known;
    uint64_t added;
  } newer = {{sizeof newer, kImsi}, 0};
  EXPECT_EQ(FaultOf(newer.known), "");
  newer.added = 1;
  EXPECT_EQ(FaultOf(newer.known),
            "request: sets a member that this version of the library does not have");
}

TEST(Structs, ThatNoMessageCanHoldAreRefusedByName) {
  const std::string pdu = RequestFor("internet");
  const std::string huge(40000, 'x');
  const esmc_access unsized = {};
  const auto decoded = Sized<esmc_esm_request>({});
  const auto two_causes = Sized<esmc_failure>({.gtpv2_cause = 73, .esm_cause = 26});
  const std::pair<esmc_decide_request, std::string> faults[] = {
      {{.access = &unsized}, "access: struct_size is 0"},
      {{.connection_count = 1}, "connections: is NULL"},
      {{.nas_pdu = {nullptr, 4}}, "nas_pdu: is NULL"},
      {{.nas_pdu = {BytesOf(pdu).data, SIZE_MAX}}, "nas_pdu: is longer than"},
      {{.nas_pdu = BytesOf(pdu), .request = &decoded}, "not both"},
      {{.failure = &two_causes}, "failure: set exactly one"},
      {{.nas_pdu = BytesOf(huge), .esm_information_response = BytesOf(huge)},
       "larger than 64 KiB"}};
  for (const auto& [request, fault] : faults) {
    EXPECT_THAT(FaultOf(Sized(request)), HasSubstr(fault));
  }
  EXPECT_THAT(FaultOf(esmc_decide_request{}), HasSubstr("request: struct_size is 0"));
}

}  // namespace
}  // namespace esm::test
