// The calls that build a request, and what an answer gives an MME. No server runs: the fallback has
// the server's decision code.
#include <cstdint>
#include <functional>
#include <string>
#include <tuple>
#include <utility>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/client/harness.h"

namespace esm::test {
namespace {

using ::testing::HasSubstr;
using ::testing::MatchesRegex;
using ::testing::StartsWith;

esmc_request* Esm(const std::string& pdu, uint32_t flags = 0) {
  esmc_request* request = esmc_request_esm(kImsi, BytesOf(pdu).data, pdu.size());
  esmc_set_flags(request, flags);
  return request;
}

class Asked : public testing::Test {
 protected:
  AnswerHandle Ask(esmc_request* request) const {
    EXPECT_EQ(esmc_ask(client_.get(), request, 0, 0), ESMC_OK) << esmc_last_error();
    return client_.Next();
  }

  const std::string policy_ = WriteTempFile("policy.yaml", R"(
default_apn: internet
apns: {internet: {}, busy: {}}
rules:
  - {name: busy-apn, when: {apn: busy}, reject: 26}
  - {name: two-digits, when: {serving_plmn: 234-15}, reject: 31}
  - {name: three-digits, when: {serving_plmn: 310-410}, reject: 31}
causes: {26: {back_off: 5m}}
)");
  const Client client_{{Nowhere()}, {.fallback_policy = policy_.c_str(), .timeout_ms = 1}};
};

TEST_F(Asked, AnAnswerHasOneMessageAndSaysHowToSendIt) {
  const auto how = [&](esmc_request* request) {
    const AnswerHandle answer = Ask(request);
    return std::tuple(Hex(answer->message), answer->protect, answer->release_ue);
  };
  EXPECT_EQ(how(Esm(RequestFor("internet"))), std::tuple("", false, false));
  // 8.3.19: #26 with five minutes.
  EXPECT_EQ(how(Esm(RequestFor("busy"))), std::tuple("0201d11a3701a5", true, false));
  // 8.2.3: EMM cause #19, and then the ESM message container.
  using testing::FieldsAre;
  EXPECT_THAT(how(Esm(RequestFor("busy"), ESMC_IN_ATTACH)),
              FieldsAre(StartsWith("0744137800070201d11a3701a5"), true, true));
  EXPECT_THAT(how(Esm(RequestFor("busy"), ESMC_IN_ATTACH | ESMC_UNPROTECTED)),
              FieldsAre(StartsWith("074413"), false, true));
  // 8.2.24: EMM cause #22.
  EXPECT_THAT(
      how(esmc_request_mobility(ESMC_MOBILITY_PROCEDURE_SERVICE_REQUEST, ESMC_OVERLOAD_ALL)),
      FieldsAre(StartsWith("074e165f01"), true, true));

  esmc_request* shed = esmc_request_shed(kImsi);
  esmc_add_connection(shed, "internet", nullptr, ESMC_PDN_TYPE_IPV4, 5);
  // 8.3.12.
  EXPECT_EQ(how(shed), std::tuple("5200cd1a3701a5", true, false));
}

TEST_F(Asked, APlmnIsReadInEitherCoding) {
  using Setter = void (*)(esmc_request*, const void*, uint16_t);
  // TS 36.413 9.2.3.8 and TS 24.008 10.5.1.3.
  const std::tuple<Setter, const char*, const char*> cases[] = {
      {esmc_set_s1ap_tai, "32f451", "two-digits"},
      {esmc_set_nas_tai, "32f451", "two-digits"},
      {esmc_set_s1ap_tai, "134001", "three-digits"},
      {esmc_set_nas_tai, "130014", "three-digits"},
      {esmc_set_nas_tai, "134001", "default"}};
  for (const auto& [set, octets, rule] : cases) {
    esmc_request* request = Esm(RequestFor("internet"));
    set(request, FromHex(octets).data(), 1);
    EXPECT_STREQ(Ask(request)->decided_by, rule) << octets;
  }
}

TEST_F(Asked, APdnTypeIsReadAsDiameterNumbersIt) {
  // The UE asks for IPv4v6. The causes are those of 6.2.2.
  const std::tuple<int, uint32_t, uint32_t> cases[] = {{0, ESMC_PDN_TYPE_IPV4, 50},
                                                       {1, ESMC_PDN_TYPE_IPV6, 51},
                                                       {2, ESMC_PDN_TYPE_IPV4V6, 0},
                                                       {3, ESMC_PDN_TYPE_IPV4, 52}};
  for (const auto& [subscribed, granted, cause] : cases) {
    esmc_request* request = Esm(FromHex("0201d031"));
    esmc_add_subscribed_apn(request, "internet", subscribed, true);
    const AnswerHandle answer = Ask(request);
    EXPECT_EQ(std::pair(answer->pdn_type, answer->esm_cause), std::pair(granted, cause));
  }
}

TEST_F(Asked, AFailureIsReportedAgainstTheAccept) {
  const AnswerHandle accept = Ask(Esm(RequestFor("internet"), ESMC_IN_ATTACH));
  ASSERT_EQ(accept->verdict, ESMC_VERDICT_ACCEPT);
  // TS 29.274 8.87. The reject's timer is no shorter, and the policy's is five minutes.
  const std::pair<uint8_t, uint32_t> timers[] = {{0x00, 300},  {0x1F, 300},  {0x2A, 600},
                                                 {0x43, 1800}, {0x62, 7200}, {0x81, 36000},
                                                 {0xAF, 900}};
  for (const auto& [octet, seconds] : timers) {
    esmc_request* failure = esmc_request_follow_up(accept.get());
    esmc_set_gateway_cause(failure, 113);
    esmc_set_pgw_back_off(failure, octet);
    const AnswerHandle reject = Ask(failure);
    ASSERT_NE(reject->back_off, nullptr);
    EXPECT_EQ(std::tuple(reject->esm_cause, reject->back_off->seconds, reject->emm_cause),
              std::tuple(26, seconds, 19));
  }
  esmc_request* silence = esmc_request_follow_up(accept.get());
  esmc_set_timeout(silence, ESMC_TIMEOUT_GATEWAY);
  EXPECT_STREQ(Ask(silence)->decided_by, "gateway_timeout");
}

TEST_F(Asked, NonsenseFromAPeerIsLeftOutAndStillDecided) {
  esmc_request* request = Esm(RequestFor("busy"));
  esmc_set_imei(request, "35:;<");
  esmc_set_s1ap_cause(request, 8);
  esmc_set_s1ap_tai(request, "\xff\xff\xff", 1);
  esmc_add_subscribed_apn(request, "busy", 9, false);
  const AnswerHandle answer = Ask(request);
  EXPECT_STREQ(answer->decided_by, "busy-apn");
  EXPECT_EQ(answer->warnings.count, 4);
}

TEST_F(Asked, AMistakeOfTheCallerIsTheAnswer) {
  const std::string pdu = RequestFor("internet");
  const AnswerHandle accept = Ask(Esm(pdu));
  const AnswerHandle cleared = Ask(esmc_request_clear(kImsi, nullptr));
  const auto with = [&](const std::function<void(esmc_request*)>& change) {
    esmc_request* request = Esm(pdu);
    change(request);
    return request;
  };
  const std::pair<esmc_request*, const char*> mistakes[] = {
      {esmc_request_esm(kImsi, nullptr, 4), "nas_pdu: is NULL"},
      {esmc_request_esm(kImsi, BytesOf(pdu).data, SIZE_MAX), "nas_pdu: is larger"},
      {esmc_request_esm("12", BytesOf(pdu).data, pdu.size()), "imsi: must be"},
      {Esm(pdu, ESMC_PAGING_RESPONSE), "paging_response: does not apply"},
      {Esm(pdu, 1U << 31), "flags: has one"},
      {with([](auto* r) { esmc_add_dedicated_bearer(r, 6); }), "must follow esmc_add_connection"},
      {with([](auto* r) { esmc_set_nas_tai(r, nullptr, 1); }), "plmn: is NULL"},
      {esmc_request_follow_up(nullptr), "earlier: is not"},
      {esmc_request_follow_up(cleared.get()), "earlier: is not"},
      {esmc_request_follow_up(accept.get()), "failure: a follow-up needs"}};
  for (const auto& [request, error] : mistakes) {
    const AnswerHandle answer = Ask(request);
    EXPECT_EQ(answer->status, ESMC_INVALID_ARGUMENT) << error;
    EXPECT_THAT(answer->error, HasSubstr(error));
  }
  esmc_set_flags(nullptr, ESMC_IN_ATTACH);
  EXPECT_EQ(esmc_ask(client_.get(), nullptr, 0, 0), ESMC_SYSTEM_ERROR);
  EXPECT_EQ(esmc_ask(nullptr, Esm(pdu), 0, 0), ESMC_INVALID_ARGUMENT);
  EXPECT_FALSE(client_.Readable());
}

TEST_F(Asked, TheLogLineSaysItAllAndKeepsADevicesTextInItsPlace) {
  EXPECT_THAT(esmc_log_line(Ask(Esm(RequestFor("busy"))).get()),
              MatchesRegex("reject apn=busy cause=26 back_off=300s by=busy-apn policy=[^ ]+ "
                           "fallback=\"unix:[^\"]+\""));
  EXPECT_THAT(esmc_log_line(Ask(Esm(RequestFor("a\" by=x"))).get()),
              StartsWith(R"(reject apn="a\" by=x" cause=27 )"));
  EXPECT_THAT(esmc_log_line(Ask(esmc_request_clear("", nullptr)).get()),
              StartsWith("failed error=\"imsi: is required\""));
}

TEST(FullQueue, GivesAFallbackLikeAnyOther) {
  const std::string policy = WriteTempFile("policy.yaml", kPolicy);
  const Client client({Nowhere()}, {.fallback_policy = policy.c_str(), .max_pending = 1});
  ASSERT_EQ(esmc_ask(client.get(), Esm(RequestFor("internet")), 1, 0), ESMC_OK);
  for (esmc_request* request :
       {Esm(RequestFor("busy")),
        esmc_request_mobility(ESMC_MOBILITY_PROCEDURE_ATTACH, ESMC_OVERLOAD_ALL)}) {
    ASSERT_EQ(esmc_ask(client.get(), request, 2, 0), ESMC_OK);
    ASSERT_TRUE(client.Readable());
    const AnswerHandle answer = client.Next();
    EXPECT_EQ(answer->tag, 2);
    EXPECT_EQ(answer->verdict, ESMC_VERDICT_REJECT);
    EXPECT_THAT(answer->fallback_reason, HasSubstr("max_pending"));
  }
  EXPECT_EQ(client.Submit(RequestFor("busy"), 3), ESMC_QUEUE_FULL);
}

TEST(Outage, EndsTheWaitForAServerOnceItHasLasted) {
  const Client client({Nowhere()});
  // Without an outage, the one with the earlier deadline would come first.
  EXPECT_TRUE(Eventually([&] {
    esmc_ask(client.get(), Esm(RequestFor("a")), 1, 900);
    esmc_ask(client.get(), Esm(RequestFor("a")), 2, 1);
    const uint64_t first = client.Next()->tag;
    client.Next();
    return first == 1;
  }));
}

}  // namespace
}  // namespace esm::test
