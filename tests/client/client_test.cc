// The library through its C API: with a server, with none, and with servers that fail.
#include <sys/wait.h>

#include <atomic>
#include <csignal>
#include <filesystem>
#include <fstream>
#include <mutex>
#include <numeric>
#include <set>
#include <thread>

#include "absl/time/clock.h"
#include "gmock/gmock.h"
#include "grpcpp/server_builder.h"
#include "tests/client/harness.h"
#include "tests/support/certificates.h"
#include "tests/support/server_process.h"

namespace esm::test {
namespace {

using ::testing::AllOf;
using ::testing::Each;
using ::testing::Ge;
using ::testing::HasSubstr;
using ::testing::Le;

constexpr uint32_t kAtOnceMs = 1;
// 8.3.19: #26 with a back-off timer of five minutes.
constexpr char kBusyReject[] = "0201d11a3701a5";

const esmc_pdn_connection kConnection = {
    .struct_size = sizeof kConnection, .apn = "internet", .default_bearer_id = 5};
const esmc_shed_connection_request kShed = {.imsi = kImsi, .connection = &kConnection};
const esmc_decide_mobility_request kOverloaded = {
    .procedure = ESMC_MOBILITY_PROCEDURE_SERVICE_REQUEST, .overload = ESMC_OVERLOAD_ALL};
const esmc_clear_back_off_request kClear = {.imsi = kImsi};

// What kPolicy gives, whoever applies it.
void ExpectDecisionsOfThePolicy(const Client& client, uint32_t timeout_ms) {
  const AnswerHandle accept = client.Decide(RequestFor("internet"), timeout_ms);
  EXPECT_EQ(accept->verdict, ESMC_VERDICT_ACCEPT);
  EXPECT_EQ(accept->pdn_type, ESMC_PDN_TYPE_IPV4);
  EXPECT_EQ(accept->back_off, nullptr);
  EXPECT_EQ(Hex(client.Decide(RequestFor("busy"), timeout_ms)->esm_message), kBusyReject);
  // #27, twelve minutes, and RATC set.
  EXPECT_EQ(Hex(client.Decide(RequestFor("x"), timeout_ms)->esm_message), "0201d11b3701ac6b0101");
  EXPECT_EQ(Hex(client.Decide(kEmergencyRequest, timeout_ms)->esm_message), "0201d11f");

  const AnswerHandle shed = client.Ask(esmc_submit_shed_connection, kShed, timeout_ms);
  EXPECT_EQ(shed->rpc, ESMC_RPC_SHED_CONNECTION);
  EXPECT_TRUE(shed->shed);
  // 8.3.12: bearer 5, #26, T3396 of five minutes.
  EXPECT_EQ(Hex(shed->esm_message), "5200cd1a3701a5");

  const AnswerHandle mobility = client.Ask(esmc_submit_decide_mobility, kOverloaded, timeout_ms);
  EXPECT_EQ(mobility->rpc, ESMC_RPC_DECIDE_MOBILITY);
  ASSERT_EQ(mobility->verdict, ESMC_VERDICT_REJECT);
  // 8.2.24: EMM cause #22 and the T3346 value.
  EXPECT_EQ(Hex(mobility->emm_message), "074e165f01" + Hex({&mobility->back_off->octet, 1}));
  EXPECT_THAT(mobility->back_off->seconds, AllOf(Ge(15 * 60), Le(30 * 60)));
}

TEST(Served, CoversEveryDecisionCall) {
  const ServerProcess server({.policy = kPolicy});
  const Client client({server.address()});
  ExpectDecisionsOfThePolicy(client, kLongMs);

  const AnswerHandle held = client.Decide(RequestFor("internet"));
  EXPECT_STREQ(held->decided_by, "stored_back_off");
  EXPECT_FALSE(held->fallback);
  EXPECT_EQ(held->server, server.address());
  const AnswerHandle cleared = client.Ask(esmc_submit_clear_back_off, kClear);
  EXPECT_EQ(cleared->rpc, ESMC_RPC_CLEAR_BACK_OFF);
  EXPECT_EQ(cleared->cleared, 2);
  EXPECT_EQ(client.Decide(RequestFor("internet"))->verdict, ESMC_VERDICT_ACCEPT);
}

TEST(Served, GivesEachTagTheAnswerToItsOwnRequest) {
  const ServerProcess server({.policy = kPolicy});
  const Client client({server.address()});
  constexpr uint64_t kCount = 3000;
  constexpr uint64_t kHighBit = uint64_t{1} << 63;
  for (uint64_t i = 0; i < kCount; ++i) {
    ASSERT_EQ(client.Submit(RequestFor("a" + std::to_string(i)), kHighBit + i), ESMC_OK);
  }
  std::set<uint64_t> tags;
  while (tags.size() < kCount) {
    const AnswerHandle answer = client.Next();
    ASSERT_EQ(answer->apn, "a" + std::to_string(answer->tag - kHighBit));
    ASSERT_TRUE(tags.insert(answer->tag).second);
  }
  EXPECT_FALSE(client.Readable());
  EXPECT_EQ(esmc_next_answer(client.get()), nullptr);
}

TEST(Served, KeepsAFaultToTheRequestThatHasIt) {
  const ServerProcess server({.policy = kPolicy});
  const Client client({server.address()});
  const std::string pdu = RequestFor("busy");
  const AnswerHandle bad_imsi = client.Ask(esmc_submit_decide, Asking(pdu, "12\xff"));
  EXPECT_EQ(bad_imsi->status, ESMC_INVALID_ARGUMENT);
  EXPECT_STREQ(bad_imsi->error, "imsi: must be 6 to 15 digits");
  EXPECT_EQ(client.Ask(esmc_submit_clear_back_off, esmc_clear_back_off_request{})->status,
            ESMC_INVALID_ARGUMENT);

  // An APN that is not text counts as absent, as it does inside a NAS message.
  const esmc_esm_request decoded = {sizeof decoded, ESMC_PROCEDURE_PDN_CONNECTIVITY, 1, "\xc3\x28",
                                    ESMC_PDN_TYPE_IPV4};
  const AnswerHandle bad_apn =
      client.Ask(esmc_submit_decide, esmc_decide_request{.imsi = kImsi, .request = &decoded});
  EXPECT_FALSE(bad_apn->fallback);
  EXPECT_STREQ(bad_apn->apn, "internet");
}

TEST(Served, BlockingCallsFromManyThreadsLeaveTheQueueAlone) {
  const ServerProcess server({.policy = kPolicy});
  const Client client({server.address()});
  ASSERT_EQ(client.Submit(RequestFor("queued"), 0), ESMC_OK);
  const auto ask_often = [&](const std::string& apn) {
    const std::string pdu = RequestFor(apn);
    const esmc_decide_request request = Asking(pdu);
    for (int i = 0; i < 50; ++i) {
      esmc_answer* answer = nullptr;
      ASSERT_EQ(esmc_decide(client.get(), &request, 0, &answer), ESMC_OK);
      EXPECT_EQ(answer->apn, apn);
      esmc_answer_free(answer);
    }
  };
  {
    std::vector<std::jthread> threads;
    for (const char* apn : {"a", "b", "c", "d"}) threads.emplace_back(ask_often, apn);
  }
  EXPECT_STREQ(client.Next()->apn, "queued");
  EXPECT_FALSE(client.Readable());
}

TEST(Fallback, FollowsTheLocalPolicyAndKeepsNoState) {
  const std::string path = WriteTempFile("policy.yaml", kPolicy);
  const Client client({Nowhere()}, {.fallback_policy = path.c_str()});
  ExpectDecisionsOfThePolicy(client, kAtOnceMs);

  const AnswerHandle answer = client.Decide(RequestFor("internet"), kAtOnceMs);
  EXPECT_EQ(answer->verdict, ESMC_VERDICT_ACCEPT);
  EXPECT_TRUE(answer->fallback);
  EXPECT_STREQ(answer->server, "");
  EXPECT_TRUE(Eventually([&] {
    return client.Decide(RequestFor("a"), kAtOnceMs)->fallback_reason ==
           Nowhere() + ": No such file or directory";
  }));
  EXPECT_EQ(client.Ask(esmc_submit_clear_back_off, kClear, kAtOnceMs)->status, ESMC_UNAVAILABLE);
}

TEST(Fallback, WithoutAPolicyGoesAheadOrEncodesTheFailure) {
  const Client client({Nowhere()}, {.timeout_ms = kAtOnceMs});
  const std::string pdu = RequestFor("busy");
  const AnswerHandle unchecked = client.Decide(pdu);
  EXPECT_EQ(unchecked->verdict, ESMC_VERDICT_ACCEPT);
  EXPECT_STREQ(unchecked->decided_by, "no_policy");
  EXPECT_EQ(unchecked->warnings.count, 1);
  EXPECT_EQ(client.Ask(esmc_submit_decide_mobility, kOverloaded)->verdict, ESMC_VERDICT_ACCEPT);
  EXPECT_FALSE(client.Ask(esmc_submit_shed_connection, kShed)->shed);

  const esmc_failure congested = {
      .struct_size = sizeof congested, .gtpv2_cause = 113, .pgw_back_off_seconds = 300};
  esmc_decide_request request = Asking(pdu);
  request.failure = &congested;
  EXPECT_EQ(Hex(client.Ask(esmc_submit_decide, request)->esm_message), kBusyReject);
  request.nas_pdu = BytesOf(kEmergencyRequest);
  const AnswerHandle emergency = client.Ask(esmc_submit_decide, request);
  EXPECT_EQ(emergency->verdict, ESMC_VERDICT_REJECT);
  EXPECT_EQ(emergency->back_off, nullptr);
}

TEST(Fallback, WaitsForEachRequestsOwnDeadline) {
  const Client client({Nowhere()});
  const auto start = std::chrono::steady_clock::now();
  ASSERT_EQ(client.Submit(RequestFor("a"), 1), ESMC_OK);
  ASSERT_EQ(client.Submit(RequestFor("a"), 2, 100), ESMC_OK);
  EXPECT_EQ(client.Next()->tag, 2);
  EXPECT_GE(std::chrono::steady_clock::now() - start, std::chrono::milliseconds(100));
  EXPECT_FALSE(client.Readable());
}

TEST(Fallback, KeepsItsLastGoodPolicy) {
  const std::string path = WriteTempFile("policy.yaml", "apns: {busy: {}}");
  const Client client({Nowhere()}, {.fallback_policy = path.c_str(), .timeout_ms = kAtOnceMs});
  EXPECT_EQ(client.Decide(RequestFor("busy"))->verdict, ESMC_VERDICT_ACCEPT);
  std::ofstream(path) << kPolicy;
  EXPECT_EQ(esmc_reload_fallback_policy(client.get()), ESMC_OK);
  std::ofstream(path) << "apns: {busy: {}}\nrulez: []";
  EXPECT_EQ(esmc_reload_fallback_policy(client.get()), ESMC_INVALID_ARGUMENT);
  EXPECT_THAT(esmc_last_error(), HasSubstr("policy.yaml:2:"));
  EXPECT_EQ(Hex(client.Decide(RequestFor("busy"))->esm_message), kBusyReject);
}

TEST(Queue, IsFullUntilAnAnswerIsTaken) {
  const Client client({Nowhere()}, {.max_pending = 2});
  const std::string pdu = RequestFor("a");
  ASSERT_EQ(client.Submit(pdu, 1, kAtOnceMs), ESMC_OK);
  ASSERT_EQ(client.Submit(pdu, 2), ESMC_OK);
  ASSERT_TRUE(client.Readable(kLongMs));
  EXPECT_EQ(client.Submit(pdu, 3), ESMC_QUEUE_FULL);

  esmc_decide_request request = Asking(pdu);
  esmc_answer* local = nullptr;
  ASSERT_EQ(esmc_decide_locally(client.get(), &request, &local), ESMC_OK);
  EXPECT_TRUE(local->fallback);
  esmc_answer_free(local);
  request.imsi = nullptr;
  EXPECT_EQ(esmc_decide_locally(client.get(), &request, &local), ESMC_INVALID_ARGUMENT);
  EXPECT_STREQ(esmc_last_error(), "imsi: is required");
  EXPECT_EQ(local, nullptr);

  EXPECT_EQ(client.Next()->tag, 1);
  EXPECT_EQ(client.Submit(pdu, 3), ESMC_OK);
}

TEST(Queue, CancelsEveryRequestOfATagAnsweredOrNot) {
  const Client client({Nowhere()});
  const std::string pdu = RequestFor("a");
  ASSERT_EQ(client.Submit(pdu, 7, kAtOnceMs), ESMC_OK);
  ASSERT_TRUE(client.Readable(kLongMs));
  for (const uint64_t tag : {6, 7, 8}) ASSERT_EQ(client.Submit(pdu, tag), ESMC_OK);

  EXPECT_EQ(esmc_cancel(client.get(), 7), ESMC_OK);
  for (int i = 0; i < 2; ++i) {
    const AnswerHandle answer = client.Next();
    EXPECT_EQ(answer->tag, 7);
    EXPECT_EQ(answer->status, ESMC_CANCELLED);
    EXPECT_EQ(answer->verdict, 0);
  }
  EXPECT_FALSE(client.Readable());
  EXPECT_EQ(esmc_cancel(client.get(), 7), ESMC_NOT_FOUND);
}

TEST(Queue, AnAnswerOutlivesItsClient) {
  const AnswerHandle answer = Client({Nowhere()}).Decide(RequestFor("a"), kAtOnceMs);
  EXPECT_STREQ(answer->apn, "a");
}

TEST(Options, AreRefusedByName) {
  const std::string nowhere = Nowhere();
  const char* const servers[] = {nowhere.c_str(), "localhost", "127.0.0.1:0"};
  std::vector<std::pair<esmc_options, std::string>> faults = {
      {{.server_count = 1}, "servers: is NULL"},
      {{0, servers + 1, 1}, "\"localhost\" is not HOST:PORT"},
      {{0, servers + 2, 1}, "no server has the port of 127.0.0.1:0"},
      {{.servers = servers}, "server_count: is zero"},
      {{0, servers, 1, "/no/policy.yaml"}, "/no/policy.yaml"},
      {{0, servers, 1, nullptr, "/no/ca.pem"}, "/no/ca.pem: No such file"},
      {{0, servers, 1, nullptr, "ca", "cert"}, "tls_cert: goes together with tls_key"},
      {{0, servers, 1, nullptr, nullptr, "cert", "key"}, "tls_ca: is needed"}};
  for (auto& [options, fault] : faults) {
    options.struct_size = sizeof options;
    esmc_client* client = nullptr;
    EXPECT_EQ(esmc_open(&options, &client), ESMC_INVALID_ARGUMENT) << fault;
    EXPECT_THAT(esmc_last_error(), HasSubstr(fault));
    EXPECT_EQ(client, nullptr);
  }
}

// A server may still answer between the sending of the signal and its effect.
void Freeze(const ServerProcess& server) {
  server.Signal(SIGSTOP);
  EXPECT_EQ(waitpid(server.pid(), nullptr, WUNTRACED), server.pid());
}

bool ComesToUse(const Client& client, const ServerProcess& server) {
  return Eventually([&] { return client.Decide(RequestFor("a"))->server == server.address(); });
}

TEST(Failover, TakesRequestsFromADeadServerAndReturnsToIt) {
  ServerProcess first({.policy = kPolicy});
  const ServerProcess second({.policy = kPolicy, .tcp = true});
  const Client client({first.address(), second.address()});
  ASSERT_TRUE(ComesToUse(client, first));

  Freeze(first);
  ASSERT_EQ(client.Submit(RequestFor("a"), 1), ESMC_OK);
  ASSERT_EQ(client.Submit(kEmergencyRequest, 2), ESMC_OK);
  ASSERT_FALSE(client.Readable(100));
  first.Kill();
  EXPECT_EQ(client.Next()->server, second.address());
  EXPECT_EQ(client.Next()->server, second.address());
  first.Start();
  EXPECT_TRUE(ComesToUse(client, first));
}

TEST(Failover, LeavesAFrozenServerBeforeTheDeadline) {
  const ServerProcess first({.policy = kPolicy});
  const ServerProcess second({.policy = kPolicy});
  const Client client({first.address(), second.address()}, {.failover_ms = 200});
  ASSERT_TRUE(ComesToUse(client, first));
  Freeze(first);
  EXPECT_TRUE(ComesToUse(client, second));
  EXPECT_EQ(client.Ask(esmc_submit_shed_connection, kShed)->server, second.address());
}

TEST(Failover, BlamesNoServerThatWasNotAsked) {
  const ServerProcess first({.policy = kPolicy});
  const ServerProcess second({.policy = kPolicy});
  const Client client({first.address(), second.address()});
  ASSERT_TRUE(ComesToUse(client, first));
  Freeze(first);
  EXPECT_TRUE(Eventually([&] {
    return client.Decide(RequestFor("a"), 20)->fallback_reason ==
           first.address() + ": no answer in time; " + second.address() +
               ": connected, but not asked in time";
  }));
}

TEST(Failover, DropsAnAnswerThatComesAfterTheFallback) {
  const ServerProcess server({.policy = kPolicy});
  const Client client({server.address()});
  ASSERT_TRUE(ComesToUse(client, server));
  Freeze(server);
  EXPECT_THAT(client.Decide(RequestFor("late"), 100)->fallback_reason,
              HasSubstr("no answer in time"));
  server.Signal(SIGCONT);
  EXPECT_STREQ(client.Decide(RequestFor("next"))->apn, "next");
  EXPECT_FALSE(client.Readable());
}

TEST(Failover, ClosesWhileAFrozenServerTakesNoMoreBytes) {
  const ServerProcess server({.policy = kPolicy});
  auto client = std::make_unique<Client>(std::vector{server.address()});
  ASSERT_TRUE(ComesToUse(*client, server));
  Freeze(server);
  const std::string large = kEmergencyRequest + std::string(60000, '\0');
  for (int i = 0; i < 100; ++i) ASSERT_EQ(client->Submit(large, i), ESMC_OK);
  EXPECT_TRUE(client->Decide(RequestFor("a"), 100)->fallback);
  const absl::Time start = absl::Now();
  client.reset();
  EXPECT_LT(absl::Now() - start, absl::Milliseconds(kLongMs));
}

class Tls : public ::testing::Test {
 protected:
  // An empty path is an option that is not given.
  Client Connect(const std::string& ca, const CertificateFiles& files, const char* name = nullptr) {
    return Client({server_.address()}, {.tls_ca = ca.c_str(),
                                        .tls_cert = files.cert.c_str(),
                                        .tls_key = files.key.c_str(),
                                        .tls_server_name = name});
  }

  static void ExpectRefusal(const Client& client, const std::string& words) {
    std::string reason;
    Eventually([&] {
      reason = client.Decide(RequestFor("a"), 20)->fallback_reason;
      return reason.find("still connecting") == std::string::npos;
    });
    EXPECT_THAT(reason, HasSubstr(words));
  }

  const Authority authority_{"core"};
  const CertificateFiles own_ = authority_.Issue("esmd.test");
  const ServerProcess server_{{.tcp = true,
                               .flags = {"--tls-cert=" + own_.cert, "--tls-key=" + own_.key,
                                         "--tls-client-ca=" + authority_.cert()}}};
};

TEST_F(Tls, RefusedClientsFallBackAndSayWhy) {
  const Authority other("other");
  const CertificateFiles valid = authority_.Issue("mme");
  ExpectRefusal(Connect("", {}), "set tls_ca");
  ExpectRefusal(Connect(authority_.cert(), {}), "require a client certificate");
  ExpectRefusal(Connect(authority_.cert(), other.Issue("mme")), "not to trust the authority of");
  ExpectRefusal(Connect(other.cert(), valid), "is from no authority in " + other.cert());
  ExpectRefusal(Connect(authority_.cert(), valid, "other.test"),
                "other.test is not in peer certificate");
  EXPECT_TRUE(ComesToUse(Connect(authority_.cert(), valid, "esmd.test"), server_));
}

TEST_F(Tls, AnExpiredCertificateIsRenewedWithoutReopening) {
  const CertificateFiles files = authority_.Issue("mme", 0);
  const Client client = Connect(authority_.cert(), files);
  ExpectRefusal(client, files.cert + " expired on");
  const CertificateFiles renewed = authority_.Issue("mme");
  std::filesystem::rename(renewed.cert, files.cert);
  std::filesystem::rename(renewed.key, files.key);
  EXPECT_TRUE(ComesToUse(client, server_));
}

// For what a real server does only by chance, or never.
class ScriptedServer : public v1::RejectPolicyService::Service {
 public:
  using Script = std::function<void(v1::DecideStreamResponse&)>;

  // `script` gets a batch of accepts, one for each request, to change or delay.
  explicit ScriptedServer(Script script) : script_(std::move(script)) {
    server_ = grpc::ServerBuilder()
                  .AddListeningPort("127.0.0.1:0", grpc::InsecureServerCredentials(), &port_)
                  .RegisterService(this)
                  .BuildAndStart();
  }

  std::string address() const { return "127.0.0.1:" + std::to_string(port_); }

 private:
  grpc::Status Decide(grpc::ServerContext* /*context*/, const v1::DecideRequest* /*request*/,
                      v1::DecideResponse* response) override {
    response->set_decided_by("unary");
    return grpc::Status::OK;
  }

  grpc::Status DecideStream(grpc::ServerContext* /*context*/,
                            grpc::ServerReaderWriter<v1::DecideStreamResponse,
                                                     v1::DecideStreamRequest>* stream) override {
    for (v1::DecideStreamRequest batch; stream->Read(&batch);) {
      v1::DecideStreamResponse answers;
      for (int i = 0; i < batch.requests_size(); ++i) {
        answers.add_responses()->set_verdict(v1::VERDICT_ACCEPT);
      }
      script_(answers);
      stream->Write(answers);
    }
    return grpc::Status::OK;
  }

  Script script_;
  int port_ = 0;
  std::unique_ptr<grpc::Server> server_;
};

TEST(Stream, BatchesWhatWaitsAndHoldsUpNoEmergency) {
  std::mutex mutex;
  std::vector<int> sizes;
  const ScriptedServer server([&](v1::DecideStreamResponse& answers) {
    const std::lock_guard lock(mutex);
    sizes.push_back(answers.responses_size());
  });
  const Client client({server.address()});
  constexpr int kCount = 3000;
  {
    const std::lock_guard stream_held_up(mutex);
    for (int i = 0; i < kCount; ++i) ASSERT_EQ(client.Submit(RequestFor("a"), i), ESMC_OK);
    EXPECT_STREQ(client.Decide(kEmergencyRequest)->decided_by, "unary");
  }
  for (int i = 0; i < kCount; ++i) ASSERT_FALSE(client.Next()->fallback);
  const std::lock_guard lock(mutex);
  EXPECT_EQ(std::accumulate(sizes.begin(), sizes.end(), 0), kCount);
  EXPECT_LE(sizes.size(), 12);
  EXPECT_THAT(sizes, Each(Le(1024)));
}

TEST(Stream, FallsBackAtOnceWhenTheServerIsOverloaded) {
  const ScriptedServer server([](v1::DecideStreamResponse& answers) {
    answers.mutable_responses(0)->set_error("overloaded");
    answers.mutable_responses(0)->set_error_code(grpc::StatusCode::RESOURCE_EXHAUSTED);
  });
  const AnswerHandle answer = Client({server.address()}).Decide(RequestFor("a"));
  EXPECT_EQ(answer->status, ESMC_OK);
  EXPECT_EQ(answer->verdict, ESMC_VERDICT_ACCEPT);
  EXPECT_EQ(answer->fallback_reason, server.address() + ": overloaded");
}

TEST(Stream, TrustsNoBatchOfTheWrongLength) {
  std::atomic<int> batches = 0;
  const ScriptedServer server([&](v1::DecideStreamResponse& answers) {
    answers.mutable_responses(0)->set_decided_by("batch " + std::to_string(++batches));
    if (batches == 1) answers.add_responses();
  });
  EXPECT_STREQ(Client({server.address()}).Decide(RequestFor("a"))->decided_by, "batch 2");
}

}  // namespace
}  // namespace esm::test
