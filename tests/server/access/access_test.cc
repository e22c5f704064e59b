#include "server/access/access.h"

#include <string>

#include "gmock/gmock.h"
#include "gtest/gtest.h"

namespace esm::server {
namespace {

using testing::HasSubstr;

net::ListenAddress At(const std::string& text) { return net::ListenAddress::Parse(text).value(); }
std::string Refusal(const AccessOptions& options) {
  return std::string(CheckAccessOptions(options).message());
}

TEST(ListenAddress, ReadsEachForm) {
  for (const std::string text : {"127.0.0.1:0", "[::1]:65535", "mme.example:1", "unix:a/b.sock"}) {
    EXPECT_EQ(At(text).ToString(), text);
  }
  EXPECT_EQ(At("unix:///run/a.sock").path, "/run/a.sock");
  EXPECT_EQ(At("[::1]:5").host, "::1");
}

TEST(ListenAddress, RefusesTheRest) {
  for (const std::string& text : std::vector<std::string>{
           "", "24301", ":24301", "host", "host:", "host:65536", "host:-1", "host:1x", "::1:5",
           "[]:5", "unix:", "unix:/" + std::string(107, 'a')}) {
    EXPECT_FALSE(net::ListenAddress::Parse(text).ok()) << text;
  }
}

TEST(Listeners, OnThisMachineNeedNothing) {
  for (const char* text : {"127.0.0.1:1", "127.9.9.9:1", "[::1]:1", "localhost:1", "unix:a"}) {
    EXPECT_EQ(Refusal({.listen = {At(text)}}), "") << text;
  }
}

TEST(Listeners, BeyondItNeedMutualTlsOrTheFlag) {
  for (const char* text :
       {"0.0.0.0:1", "[::]:1", "192.0.2.1:1", "127.example:1", "localhost.example:1"}) {
    AccessOptions options = {.listen = {At("127.0.0.1:1"), At(text)}};
    EXPECT_THAT(Refusal(options), HasSubstr(text));
    options.tls = {"cert", "key"};
    EXPECT_THAT(Refusal(options), HasSubstr("--allow-unauthenticated-clients"));
    options.tls.client_ca = "ca";
    EXPECT_EQ(Refusal(options), "");
    EXPECT_EQ(Refusal({.listen = {At(text)}, .allow_unauthenticated_clients = true}), "");
  }
}

TEST(Listeners, MetricsBeyondItNeedAFlagOfTheirOwn) {
  AccessOptions options = {.listen = {At("unix:a")}, .metrics_listen = At("192.0.2.1:1")};
  EXPECT_THAT(Refusal(options), HasSubstr("--allow-unauthenticated-metrics"));
  options.allow_unauthenticated_metrics = true;
  EXPECT_EQ(Refusal(options), "");
}

TEST(Listeners, TlsThatNoneWouldUseIsRefused) {
  EXPECT_THAT(Refusal({.listen = {At("unix:a")}, .tls = {"cert", "key"}}), HasSubstr("--tls-cert"));
}

TEST(Admins, WithoutAListAreThoseOnThisMachine) {
  for (const char* peer : {"unix:", "ipv4:127.0.0.1:5", "ipv6:%5B::1%5D:5", "ipv6:[::1]:5"}) {
    EXPECT_TRUE(CheckAdmin({peer}, {}).ok()) << peer;
  }
  for (const char* peer : {"ipv4:192.0.2.1:5", "ipv6:%5B2001:db8::1%5D:5", "unknown", ""}) {
    EXPECT_TRUE(absl::IsPermissionDenied(CheckAdmin({peer, {"noc"}}, {}))) << peer;
  }
}

TEST(Admins, WithAListAreThoseOnItAndTheUnixSocket) {
  const std::vector<std::string> list = {"noc", "spiffe://core/noc"};
  EXPECT_TRUE(CheckAdmin({"unix:"}, list).ok());
  EXPECT_TRUE(CheckAdmin({"ipv4:192.0.2.1:5", {"other", "spiffe://core/noc"}}, list).ok());
  EXPECT_FALSE(CheckAdmin({"ipv4:192.0.2.1:5", {"noc.example"}}, list).ok());
  EXPECT_FALSE(CheckAdmin({"ipv4:127.0.0.1:5", {"mme"}}, list).ok());
}

}  // namespace
}  // namespace esm::server
