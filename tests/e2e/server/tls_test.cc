#include <filesystem>
#include <optional>

#include "grpcpp/create_channel.h"
#include "tests/e2e/server/common.h"
#include "tests/support/certificates.h"

namespace esm::test {
namespace {

using grpc::StatusCode;
using testing::HasSubstr;

void Replace(const std::string& path, const std::string& source) {
  std::filesystem::copy_file(source, path + ".new");
  std::filesystem::rename(path + ".new", path);
}

class Tls : public testing::Test {
 protected:
  void Start(std::vector<std::string> flags) {
    flags.insert(flags.end(), {"--tls-cert=" + identity_.cert, "--tls-key=" + identity_.key});
    server_.emplace(ServerOptions{.policy = kPolicy, .tcp = true, .flags = flags});
  }
  void StartMutual() { Start({"--tls-client-ca=" + client_ca_, "--admin-identity=noc.example"}); }

  // On a connection of its own.
  std::unique_ptr<Stub> Connect(const Authority& trusted,
                                const std::optional<CertificateFiles>& client) const {
    grpc::SslCredentialsOptions pem{.pem_root_certs = ReadFile(trusted.cert())};
    if (client) {
      pem.pem_cert_chain = ReadFile(client->cert);
      pem.pem_private_key = ReadFile(client->key);
    }
    grpc::ChannelArguments arguments;
    arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
    return std::make_unique<Stub>(
        grpc::CreateCustomChannel(server_->address(), grpc::SslCredentials(pem), arguments));
  }

  static StatusCode Decide(const std::unique_ptr<Stub>& stub) {
    return Invoke(*stub, &Stub::Decide, Accepted()).error_code();
  }

  ProgramResult Esmctl(std::vector<std::string> arguments,
                       const std::optional<CertificateFiles>& client) const {
    arguments.push_back("--tls-ca=" + authority_.cert());
    if (client) {
      arguments.insert(arguments.end(), {"--tls-cert=" + client->cert, "--tls-key=" + client->key});
    }
    return server_->Esmctl(arguments);
  }

  const Authority authority_{"core-ca"};
  const CertificateFiles identity_ = authority_.Issue("esmd.example");
  const std::string client_ca_ = WriteTempFile("ca.pem", ReadFile(authority_.cert()));
  std::optional<ServerProcess> server_;
};

TEST_F(Tls, RefusesNoCertificateAStrangersAndAnExpiredOne) {
  StartMutual();
  const std::pair<std::optional<CertificateFiles>, std::string> clients[] = {
      {std::nullopt, "the server requires a client certificate"},
      {Authority("other-ca").Issue("noc.example"),
       "is from the authority /CN=other-ca, and the server trusts only /CN=core-ca"},
      {authority_.Issue("noc.example", 0), "expired on"},
  };
  for (const auto& [client, why] : clients) {
    EXPECT_EQ(Decide(Connect(authority_, client)), StatusCode::UNAVAILABLE) << why;
    EXPECT_THAT(Esmctl({"status"}, client), ExitsWith(1, why));
  }
  EXPECT_THAT(server_->Log(), HasSubstr("peer did not return a certificate"));
  EXPECT_THAT(server_->Log(), HasSubstr("certificate verify failed"));
}

TEST_F(Tls, AValidCertificateThatIsNoAdminsMayOnlyAskForDecisions) {
  StartMutual();
  const CertificateFiles mme = authority_.Issue("mme.example");
  EXPECT_EQ(Decide(Connect(authority_, mme)), StatusCode::OK);
  const std::string backup = MakeTempDir() + "/backup";
  const std::vector<std::string> commands[] = {
      {"status"},
      {"reload"},
      {"reload", "--dry-run"},
      {"policy"},
      {"top"},
      {"why", "001010000000001"},
      {"backup", backup},
      {"congestion", "set", "internet", "--for=1m"},
      {"congestion", "clear", "internet"},
      {"congestion", "list"},
      {"backoff", "list"},
      {"backoff", "clear", "--apn=busy"},
  };
  const CertificateFiles admin = authority_.Issue("noc.example");
  for (const std::vector<std::string>& command : commands) {
    EXPECT_THAT(Esmctl(command, mme),
                testing::AllOf(ExitsWith(1, "mme.example"), ExitsWith(1, "--admin-identity")));
    EXPECT_EQ(Esmctl(command, admin).exit_code, 0) << command[0];
  }
}

TEST_F(Tls, EsmctlSaysWhyItAndTheServerDoNotAgree) {
  Start({});
  EXPECT_EQ(Esmctl({"status"}, std::nullopt).exit_code, 0);
  EXPECT_EQ(Esmctl({"status", "--tls-server-name=esmd.example"}, std::nullopt).exit_code, 0);
  EXPECT_THAT(Esmctl({"status", "--tls-server-name=other.example"}, std::nullopt),
              ExitsWith(1, "certificate is not for other.example"));
  EXPECT_THAT(server_->Esmctl({"status"}), ExitsWith(1, "the server uses TLS"));
  EXPECT_THAT(server_->Esmctl({"status", "--tls-ca=" + Authority("other-ca").cert()}),
              ExitsWith(1, "the server's certificate is not trusted"));
  EXPECT_THAT(Esmctl({"status"}, CertificateFiles{identity_.cert, authority_.Issue("x").key}),
              ExitsWith(1, "is not the key of the certificate"));

  server_.emplace(ServerOptions{.tcp = true});
  EXPECT_THAT(Esmctl({"status"}, std::nullopt), ExitsWith(1, "the server does not use TLS"));
}

TEST_F(Tls, RenewedFilesTakeEffectWithoutARestartAndHalfRenewedOnesDoNot) {
  StartMutual();
  const CertificateFiles admin = authority_.Issue("noc.example");
  const std::unique_ptr<Stub> established = Connect(authority_, admin);
  ASSERT_EQ(Decide(established), StatusCode::OK);

  const Authority next("next-ca");
  const CertificateFiles renewed = next.Issue("esmd.example");
  Replace(identity_.cert, renewed.cert);
  Esmctl({"reload"}, admin);
  EXPECT_THAT(Esmctl({"status"}, admin).out, HasSubstr("is not the key of the certificate"));

  Replace(identity_.key, renewed.key);
  Replace(client_ca_, next.cert());
  const CertificateFiles client = next.Issue("mme.example");
  EXPECT_TRUE(Eventually([&] { return Decide(Connect(next, client)) == StatusCode::OK; }));
  EXPECT_EQ(Decide(Connect(next, admin)), StatusCode::UNAVAILABLE);
  EXPECT_EQ(Decide(established), StatusCode::OK);
}

TEST_F(Tls, AUnixSocketBesideItIsPlainAndShowsAnExpiredCertificate) {
  const CertificateFiles expired = authority_.Issue("esmd.example", 0);
  const ServerProcess server(
      {.flags = {"--listen=127.0.0.1:0", "--tls-cert=" + expired.cert, "--tls-key=" + expired.key,
                 "--tls-client-ca=" + client_ca_, "--admin-identity=noc.example"}});
  EXPECT_THAT(server.Status().problems(), testing::ElementsAre(HasSubstr("expired on")));
}

}  // namespace
}  // namespace esm::test
