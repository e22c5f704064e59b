// The pool's threads against a real NATS server. tests/e2e/durability has whole clusters.
#include "storage/pool/pool.h"

#include <netinet/in.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cstdlib>

#include "absl/strings/str_format.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/storage/pool/nats_servers.h"
#include "tests/storage/store/stores.h"
#include "tests/support/certificates.h"
#include "tests/support/support.h"

namespace esm::test {
namespace {

using storage::PoolOptions;
using ::testing::HasSubstr;
using ::testing::Not;

struct PoolNode {
  PoolNode(PoolOptions options, const std::string& name) {
    options.node = name;
    pool = storage::Pool::Join(std::move(options), *store, congestion).value();
  }

  bool ComesToSay(const std::string& text) const {
    return Eventually([&] { return pool->status().error.find(text) != std::string::npos; });
  }

  TestStore store{{}, TestStore::Time::kRuns};
  policy::Congestion congestion;
  std::unique_ptr<storage::Pool> pool;
};

void ExpectToReplicate(const PoolOptions& options) {
  PoolNode a(options, "a");
  PoolNode b(options, "b");
  a.store.BackOff(1);
  EXPECT_TRUE(Eventually([&] { return b.store.Has(1); })) << a.pool->status().error;
}

TEST(Pool, StartsWithoutNatsAndOutlivesIt) {
  NatsServers nats(1);
  PoolNode a({.servers = nats.urls()}, "a");
  PoolNode b({.servers = nats.urls()}, "b");
  a.store.BackOff(0);
  EXPECT_TRUE(a.ComesToSay("cannot connect to NATS"));
  EXPECT_FALSE(a.pool->status().connected);
  EXPECT_EQ(a.pool->status().backlog, 1);

  nats.Start();
  EXPECT_TRUE(Eventually([&] { return b.store.Has(0); }));
  nats.KillAll();
  nats.DeleteData();
  nats.Start();
  // The longest APN, in the fullest messages.
  const std::string apn(99, 'x');
  for (int number = 1; number < 10'000; ++number) b.store.BackOff(number, absl::Hours(1), apn);
  EXPECT_TRUE(Eventually([&] { return a.store->size() == 10'000; }));
  EXPECT_TRUE(Eventually([&] { return a.pool->status().connected; }));

  a.store.End(0);
  a.pool.reset();
  EXPECT_TRUE(Eventually([&] { return b.pool->status().peers.empty(); }));
  EXPECT_FALSE(b.store.Has(0));
}

TEST(Pool, IsCutOffWhileItCanPublishButHearsNothing) {
  // Replies to requests have a subject of three words, and the stream's deliveries one of two.
  NatsServers nats(1, R"(authorization { users: [
      {user: esmd, password: secret, permissions: {subscribe: "_INBOX.*.*"}}] })");
  nats.Start();
  std::atomic<int> outages = 0;
  std::atomic<int> recoveries = 0;
  const PoolNode node(
      {.servers = nats.urls(),
       .credentials_file = WriteTempFile("deaf", "esmd:secret"),
       .report = [&](bool fault, const std::string&) { ++(fault ? outages : recoveries); }},
      "a");
  EXPECT_TRUE(node.ComesToSay("stopped delivering")) << node.pool->status().error;
  EXPECT_TRUE(Eventually([&] { return outages == 1; }));
  EXPECT_EQ(recoveries, 0);
  EXPECT_FALSE(node.pool->status().connected);
}

TEST(Pool, LogsInWithAPassword) {
  NatsServers nats(1, R"(authorization { user: esmd, password: "se:cret" })");
  nats.Start();
  ExpectToReplicate(
      {.servers = nats.urls(), .credentials_file = WriteTempFile("right", "esmd:se:cret\n")});
  const PoolNode refused(
      {.servers = nats.urls(), .credentials_file = WriteTempFile("wrong", "esmd:other")}, "c");
  EXPECT_TRUE(refused.ComesToSay("Authorization Violation")) << refused.pool->status().error;
}

TEST(Pool, UsesTlsWithAClientCertificateAndAToken) {
  const Authority authority("pool");
  const CertificateFiles server = authority.Issue("localhost");
  const CertificateFiles client = authority.Issue("esmd");
  NatsServers nats(1, absl::StrFormat(R"(
      authorization { token: secret }
      tls { cert_file: "%s", key_file: "%s", ca_file: "%s", verify: true })",
                                      server.cert, server.key, authority.cert()));
  nats.Start();
  PoolOptions options = {.servers = nats.urls(),
                         .credentials_file = WriteTempFile("token", "secret"),
                         .ca_file = authority.cert(),
                         .cert_file = client.cert,
                         .key_file = client.key};
  ExpectToReplicate(options);
  options.ca_file = Authority("another").cert();
  const PoolNode distrustful(options, "c");
  EXPECT_TRUE(distrustful.ComesToSay("SSL handshake")) << distrustful.pool->status().error;
}

TEST(Pool, TrustsTheSystemsAuthoritiesOnlyIfItIsGivenNone) {
  const Authority system("public");
  const CertificateFiles server = system.Issue("localhost");
  NatsServers nats(
      1, absl::StrFormat(R"(tls { cert_file: "%s", key_file: "%s" })", server.cert, server.key));
  nats.Start();
  setenv("SSL_CERT_FILE", system.cert().c_str(), 1);  // NOLINT(concurrency-mt-unsafe): no pool yet.
  {
    const std::vector<std::string> servers = {nats.urls()[0].replace(0, 4, "tls")};
    ExpectToReplicate({.servers = servers});
    const PoolNode node({.servers = servers, .ca_file = Authority("own").cert()}, "c");
    EXPECT_TRUE(node.ComesToSay("unable to get local issuer")) << node.pool->status().error;
  }
  unsetenv("SSL_CERT_FILE");  // NOLINT(concurrency-mt-unsafe): the pools have stopped.
}

TEST(Pool, GivesUpOnAPeerThatIsSilentInTheHandshake) {
  for (const char* scheme : {"tls", "nats"}) {
    const int listener = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    sockaddr_in address = {AF_INET, 0, {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    ASSERT_EQ(bind(listener, reinterpret_cast<sockaddr*>(&address), size), 0);
    ASSERT_EQ(getsockname(listener, reinterpret_cast<sockaddr*>(&address), &size), 0);
    ASSERT_EQ(listen(listener, 1), 0);
    const PoolNode node(
        {.servers = {absl::StrFormat("%s://127.0.0.1:%d", scheme, ntohs(address.sin_port))}}, "a");

    // A greeting that comes too late earns no ClientHello, and the node tries again.
    const std::string greeting = "INFO {\"tls_required\":true,\"max_payload\":1048576}\r\n";
    std::array<char, 4096> hello = {};
    int peer = -1;
    do {
      if (peer >= 0) close(peer);
      peer = accept(listener, nullptr, nullptr);
      send(peer, greeting.data(), greeting.size(), MSG_NOSIGNAL);
    } while (recv(peer, hello.data(), hello.size(), 0) <= 0);
    EXPECT_TRUE(
        Eventually([&] { return recv(peer, hello.data(), hello.size(), MSG_DONTWAIT) == 0; }));
    close(peer);
    close(listener);
  }
}

TEST(Pool, DoesNotFallBackFromTls) {
  NatsServers nats(1);
  nats.Start();
  const PoolNode node({.servers = {nats.urls()[0].replace(0, 4, "tls")}}, "a");
  EXPECT_TRUE(node.ComesToSay("Secure Connection")) << node.pool->status().error;
}

TEST(Pool, NamesTheFlagThatIsWrong) {
  const auto refusal = [](const PoolOptions& options) {
    TestStore store;
    policy::Congestion congestion;
    return storage::Pool::Join(options, *store, congestion).status().ToString();
  };
  const std::vector<std::string> servers = NatsServers(1).urls();
  for (const char* url :
       {"localhost:4222", "nats://", "nats://localhost:0", "nats://localhost:x"}) {
    EXPECT_THAT(refusal({{url}, "a"}), HasSubstr("is not nats://HOST:PORT"));
  }
  EXPECT_THAT(refusal({{"http://me:secret@localhost"}, "a"}), Not(HasSubstr("secret")));
  EXPECT_THAT(refusal({servers, "a b"}), HasSubstr("--node"));
  EXPECT_THAT(refusal({servers, "a", "a.b"}), HasSubstr("--pool-name"));
  EXPECT_THAT(refusal({servers, "a", "esmd", 6}), HasSubstr("--pool-replicas"));
  EXPECT_THAT(refusal({.servers = servers, .node = "a", .credentials_file = "missing"}),
              HasSubstr("--pool-credentials: missing"));
  EXPECT_THAT(refusal({.servers = servers, .node = "a", .ca_file = "missing"}),
              HasSubstr("--pool-ca"));
  EXPECT_THAT(refusal({.servers = servers, .node = "a", .cert_file = "alone"}),
              HasSubstr("--pool-key"));
}

}  // namespace
}  // namespace esm::test
